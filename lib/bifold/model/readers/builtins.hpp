#pragma once

#include <span>
#include <string_view>

#include "bifold/core/expression/graph.hpp"
#include "bifold/model/readers/syntax.hpp"

namespace bifold {

/// A built-in function, or a constant if it takes no arguments. `if`, `sum` and `t` are not among them.
struct Builtin {
  std::string_view name;
  std::size_t arguments = 0;
  Expr (*build)(Graph& graph, std::span<const Expr> arguments) = nullptr;
  bool takes_more = false;
};

[[nodiscard]] std::span<const Builtin> builtins();

/// `a joint b`. Anything but 0 is true, and comparisons and logic give 1 or 0.
[[nodiscard]] Expr apply_joint(Graph& graph, Joint joint, Expr a, Expr b);

}  // namespace bifold
