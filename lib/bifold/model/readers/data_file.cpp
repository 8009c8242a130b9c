#include "bifold/model/readers/data_file.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>

#include "bifold/core/support/csv.hpp"
#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/interpolant.hpp"
#include "bifold/model/readers/expression_parser.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

bool is_numeral(const std::string& cell) { return number_in(cell).has_value(); }

/// The first that parts a row with two numbers. A comma comes last, as it may be a decimal mark.
char separator_of(std::string_view csv) {
  for (const char separator : {';', '\t', ','}) {
    for (CsvRows rows{csv, separator}; rows.next();) {
      if (std::ranges::count_if(rows.cells, is_numeral) >= 2) return separator;
    }
  }
  return ',';
}

class PointReader {
 public:
  PointReader(std::string_view csv, const std::string& path) : rows_{csv, separator_of(csv)}, path_(path) {}

  std::vector<TablePoint> read(std::span<const std::string> headings) {
    if (!headings.empty()) find_header(headings);
    std::vector<std::pair<TablePoint, std::size_t>> found;
    while (rows_.next()) {
      const bool is_heading = found.empty() && std::ranges::none_of(rows_.cells, is_numeral);
      if (is_heading || rows_.cells[0].starts_with('#')) continue;
      if (rows_.cells.size() > width_) {
        refuse(rows_.line, headings.empty()
                               ? "the row has over two cells; name two columns, as in linear(\"data.csv\", \"day\", "
                                 "\"rate\"), and with decimal commas separate cells by ';'"
                               : "the row has more cells than the header; with decimal commas, separate cells by ';'");
      }
      rows_.cells.resize(width_);
      found.emplace_back(TablePoint{number(columns_[0]), number(columns_[1])}, rows_.line);
      if (found.size() > most_table_points)
        refuse(rows_.line, text("a table has at most {} points; thin it out", most_table_points));
    }
    if (found.size() < 2) refuse(1, "a table needs two or more rows, each with an argument and a value");
    std::ranges::stable_sort(found, {}, [](const auto& row) { return row.first.x; });
    std::vector<TablePoint> points;
    for (const auto& [point, line] : found) {
      if (!points.empty() && points.back().x == point.x)
        refuse(line, text("the argument {} has a second value here; keep one", point.x));
      points.push_back(point);
    }
    return points;
  }

 private:
  [[noreturn]] void refuse(std::size_t line, const std::string& cause) const {
    throw InputError(text("{}:{}: {}", path_, line, cause));
  }

  void find_header(std::span<const std::string> headings) {
    const auto place = [&](const std::string& heading) -> std::size_t {
      const auto exact = std::ranges::find(rows_.cells, canonical_name(heading), canonical_name);
      return (exact != rows_.cells.end() ? exact : std::ranges::find(rows_.cells, lowercase(heading), lowercase)) -
             rows_.cells.begin();
    };
    std::string remedy;
    while (rows_.next()) {
      width_ = rows_.cells.size();
      columns_ = {place(headings[0]), place(headings[1])};
      if (std::ranges::max(columns_) < width_) return;
      if (remedy.empty()) remedy = did_you_mean(headings[columns_[0] < width_ ? 1 : 0], rows_.cells);
    }
    refuse(1, text("no row has the headings '{}' and '{}'{}", headings[0], headings[1], remedy));
  }

  [[nodiscard]] double number(std::size_t column) const {
    const std::string& cell = rows_.cells[column];
    if (cell.empty()) refuse(rows_.line, "a number is missing; fill it in, or remove the row");
    const std::optional<double> value = number_in(cell);
    if (!value) refuse(rows_.line, text("'{}' is not a number; write one as 0.25 or 2.5e-1", cell));
    if (rows_.separator != ';' && cell.find(',') != std::string::npos && may_group_thousands(cell)) {
      refuse(rows_.line, text("in '{}' the comma may set off decimals or thousands; write a point, or no mark", cell));
    }
    return *value;
  }

  CsvRows rows_;
  const std::string& path_;
  std::array<std::size_t, 2> columns_{0, 1};
  std::size_t width_ = 2;
};

}  // namespace

const std::string& data_file(const Source& model, std::size_t position, const std::string& name, DataFiles& files) {
  namespace fs = std::filesystem;
  if (const auto known = files.find(name); known != files.end()) return known->second;
  const fs::path relative(name);
  if (relative.has_root_path() || std::ranges::count(relative, fs::path("..")) > 0) {
    model.fail(position, "a table is read from the model's folder or one below it; copy the file there");
  }
  const fs::path path = fs::path(model.path).parent_path() / relative;
  if (std::error_code absent; !fs::is_regular_file(path, absent)) {
    model.fail(position, text("there is no file '{}'; put it beside the model", path.string()));
  }
  return files.emplace(name, load_text(path)).first->second;
}

std::vector<TablePoint> read_points(std::string_view csv, const std::string& path,
                                    std::span<const std::string> headings) {
  return PointReader(csv, path).read(headings);
}

Expr decimal(Graph& graph, double value) {
  if (std::isnan(value)) return graph.divide(Graph::zero, Graph::zero);
  const bool is_exact = std::isinf(value) || parse_number(text("{}", std::abs(value)), {}, 0).exact;
  return is_exact ? graph.constant(value) : graph.rounded(value);
}

}  // namespace bifold
