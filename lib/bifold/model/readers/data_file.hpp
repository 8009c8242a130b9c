#pragma once

#include <string>
#include <vector>

#include "bifold/model/model.hpp"
#include "bifold/model/readers/source.hpp"

namespace bifold {

/// The text of a file that the model names at `position`: from `files` if it is there, else from the model's folder,
/// and then kept in `files`. As results store it, no name may lead out of that folder. Throws InputError.
[[nodiscard]] const std::string& data_file(const Source& model, std::size_t position, const std::string& name,
                                           DataFiles& files);

struct TablePoint {
  double x = 0, y = 0;
};

/// The points in two columns of decoded CSV, in ascending order. The columns are those under the two `headings`, or if
/// there are none, the only two. Throws InputError, naming `path`.
[[nodiscard]] std::vector<TablePoint> read_points(std::string_view csv, const std::string& path,
                                                  std::span<const std::string> headings);

/// A number that was written as a decimal.
[[nodiscard]] Expr decimal(Graph& graph, double value);

}  // namespace bifold
