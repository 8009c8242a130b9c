#pragma once

#include <functional>
#include <span>

#include "bifold/results/schema/result.hpp"

namespace bifold {

/// Adds the columns GROUP/NAME, where `value(row, k)` belongs to names[k]. The elements of an array become one column.
void add_group(Table& table, std::string_view group, std::span<const std::string> names,
               const std::function<double(std::size_t, std::size_t)>& value);

/// Adds a column with one number for each item.
template <typename Items, typename Value>
void add_each(Table& table, std::string name, const Items& items, const Value& value) {
  std::vector<double> numbers;
  numbers.reserve(std::size(items));
  for (const auto& item : items) numbers.push_back(static_cast<double>(std::invoke(value, item)));
  table.add(std::move(name), std::move(numbers));
}

/// Adds a column with one text for each item.
template <typename Items, typename Value>
void add_each_text(Table& table, std::string name, const Items& items, const Value& value) {
  std::vector<std::string> texts;
  texts.reserve(std::size(items));
  for (const auto& item : items) texts.emplace_back(std::invoke(value, item));
  table.add_texts(std::move(name), std::move(texts));
}

}  // namespace bifold
