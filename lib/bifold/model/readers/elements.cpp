#include "bifold/model/readers/elements.hpp"

#include <algorithm>

#include "bifold/core/support/text.hpp"

namespace bifold {

void Elements::define(std::uint32_t symbol, std::vector<Element> elements) {
  const auto place = [](const Element& element) { return std::pair(element.index, element.statement->position); };
  if (!std::ranges::is_sorted(elements, {}, place)) std::ranges::sort(elements, {}, place);
  const auto twin = std::ranges::adjacent_find(elements, {}, &Element::index);
  if (twin != elements.end()) {
    source_.fail(std::next(twin)->statement->position,
                 text("{} is already defined on line {}; the pieces of an array must not overlap",
                      name(symbol, twin->index), source_.line(twin->statement->position)));
  }
  spans_[symbol] = {all_.size(), all_.size() + elements.size()};
  all_.insert(all_.end(), elements.begin(), elements.end());
}

void Elements::add_initial(std::uint32_t state) {
  all_[state].initial = all_.size();
  all_.push_back({.symbol = all_[state].symbol, .index = all_[state].index, .value = Graph::zero});
}

std::optional<std::uint32_t> Elements::find(std::uint32_t symbol, const Index& index) const {
  const auto first = all_.begin() + spans_[symbol].first, last = all_.begin() + spans_[symbol].second;
  if (first == last) return std::nullopt;
  // In a list without gaps the index gives the place; otherwise it is searched for.
  auto found = first + std::clamp<long>(long{index[0]} - first->index[0], 0, last - first - 1);
  if (found->index != index) found = std::ranges::lower_bound(first, last, index, {}, &Element::index);
  if (found == last || found->index != index) return std::nullopt;
  return found - all_.begin();
}

std::string Elements::name(std::uint32_t symbol, const Index& index) const {
  const Symbol& array = names_.symbols()[symbol];
  std::string written = array.name;
  for (std::size_t k = 0; k < array.rank; ++k) written.append(k == 0 ? "[" : ",").append(std::to_string(index[k]));
  if (array.rank > 0) written += ']';
  return written;
}

std::string Elements::describe_absence(std::uint32_t symbol, const Index& index) const {
  const auto [first, last] = spans_[symbol];
  if (first == last) return text("there is no {}: the array is empty", name(symbol, index));
  const bool inside = all_[first].index < index && index < all_[last - 1].index;
  return text("there is no {}: the array runs from {} to {}{}", name(symbol, index), name(first), name(last - 1),
              inside ? " but leaves it out" : "");
}

}  // namespace bifold
