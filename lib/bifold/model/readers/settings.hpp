#pragma once

#include <optional>

#include "bifold/model/readers/elements.hpp"
#include "bifold/model/readers/reader.hpp"

namespace bifold {

/// A Setting with its name looked up and its value worked out.
struct ResolvedSetting {
  std::string label;  ///< For messages: "file: --set a=1".
  std::uint32_t symbol = 0;
  std::optional<Index> index;  ///< None for a scalar or a whole array.
  Expr value = Graph::zero;
};

/// Throws InputError unless the setting gives a size, a parameter or a state a value that it can have.
[[nodiscard]] ResolvedSetting interpret(const Setting& setting, const Names& names, Model& model);

/// Replaces the definitions, or for states the initial values, of the elements named. Throws InputError.
void apply_change(const ResolvedSetting& change, Elements& elements);

}  // namespace bifold
