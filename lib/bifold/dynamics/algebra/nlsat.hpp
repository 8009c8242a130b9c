#pragma once

#include "bifold/dynamics/algebra/decision.hpp"

namespace bifold::algebra {

/// Z3's decision, with all the work that is left. A function counts as an unknown of its sign. `order` chooses among
/// orders of the variables, on which the work greatly depends.
[[nodiscard]] Decision nlsat(const Condition& condition, unsigned order);

/// Numbers >= 0 for which each row, times them, is its last entry; nothing if none were found.
[[nodiscard]] std::optional<std::vector<mpq_class>> non_negative_solution(
    const std::vector<std::vector<mpz_class>>& rows);

}  // namespace bifold::algebra
