#include <algorithm>
#include <cmath>

#include "bifold/model/readers/source.hpp"
#include "bifold/workflows/sweep/parameter_sets.hpp"
#include "target.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  using namespace bifold;
  return fuzzing::feed(data, size, "input.csv", [](const std::string& bytes, const std::string& path) {
    const std::vector<std::string> known{"a", "b", "x", "beta", "μ", "u[1,2]"};
    const auto sets = sweeping::parse_parameter_sets(decode_text(bytes, path), path, known);
    fuzzing::require(!sets.names.empty() && !sets.numbers.empty(), "a table is not empty");
    fuzzing::require(sets.numbers.size() % sets.names.size() == 0, "rows are whole");
    fuzzing::require(std::ranges::all_of(sets.numbers, [](double x) { return std::isfinite(x); }), "cells are finite");
  });
}
