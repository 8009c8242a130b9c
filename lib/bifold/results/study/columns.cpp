#include "bifold/results/study/columns.hpp"

#include <charconv>

#include "bifold/model/model.hpp"

namespace bifold {
namespace {

/// Reads the indices of "u[3,4]".
void read_indices(std::string_view name, std::vector<std::int64_t>& indices) {
  indices.clear();
  const char* const end = name.data() + name.size();
  for (const char* next = name.data() + array_name(name).size(); end - next > 1;) {
    const auto [after, error] = std::from_chars(next + 1, end, indices.emplace_back());
    if (error != std::errc()) return indices.clear();
    next = after;
  }
}

/// Empty unless the elements fill a rectangle, in order.
std::vector<Extent> rectangle(std::span<const std::string> names) {
  std::vector<std::int64_t> first, last, indices;
  read_indices(names.front(), first);
  read_indices(names.back(), last);
  if (first.empty() || first.size() != last.size()) return {};
  std::vector<std::int64_t> expected = first;
  for (const std::string& name : names) {
    read_indices(name, indices);
    if (indices != expected) return {};
    std::size_t d = first.size() - 1;
    for (; d > 0 && expected[d] == last[d]; --d) expected[d] = first[d];
    ++expected[d];
  }
  std::vector<Extent> extents;
  extents.reserve(first.size());
  for (std::size_t d = 0; d < first.size(); ++d) extents.push_back({first[d], last[d] - first[d] + 1});
  return extents;
}

}  // namespace

void add_group(Table& table, std::string_view group, std::span<const std::string> names,
               const std::function<double(std::size_t, std::size_t)>& value) {
  const auto add = [&](std::string_view name, std::size_t first, std::size_t count, std::vector<Extent> extents) {
    std::vector<double> numbers;
    numbers.reserve(table.rows * count);
    for (std::size_t row = 0; row < table.rows; ++row) {
      for (std::size_t k = first; k < first + count; ++k) numbers.push_back(value(row, k));
    }
    table.add(std::string(group).append("/").append(name), std::move(numbers), std::move(extents));
  };
  for (std::size_t first = 0, last = 0; first < names.size(); first = last) {
    const std::string_view array = array_name(names[first]);
    while (last < names.size() && array_name(names[last]) == array) ++last;
    if (std::vector<Extent> extents = rectangle(names.subspan(first, last - first)); !extents.empty()) {
      add(array, first, last - first, std::move(extents));
      continue;
    }
    for (std::size_t k = first; k < last; ++k) add(names[k], k, 1, {});
  }
}

}  // namespace bifold
