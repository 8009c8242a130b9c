#include "bifold/results/schema/result.hpp"

#include <algorithm>
#include <charconv>
#include <limits>

namespace bifold {
namespace {

bool is_in_group(std::string_view name, std::string_view group) {
  return name.size() > group.size() && name.starts_with(group) && name[group.size()] == '/';
}

/// The place of the element with indices such as "[3,4]".
std::optional<std::size_t> element_offset(const std::vector<Extent>& extents, std::string_view indices) {
  std::size_t offset = 0;
  for (const Extent& extent : extents) {
    std::int64_t index = 0;
    if (indices.size() < 2) return std::nullopt;
    const auto [end, error] = std::from_chars(indices.data() + 1, indices.data() + indices.size(), index);
    if (error != std::errc() || index < extent.first || index - extent.first >= extent.count) return std::nullopt;
    offset = offset * extent.count + (index - extent.first);
    indices.remove_prefix(end - indices.data());
  }
  return indices == "]" ? std::optional(offset) : std::nullopt;
}

}  // namespace

std::size_t Column::width() const {
  std::size_t product = 1;
  for (const Extent& extent : extents) product *= extent.count;
  return product;
}

std::string Column::element_name(std::size_t element) const {
  std::string result = name.substr(name.find('/') + 1);
  std::size_t stride = width();
  for (const Extent& extent : extents) {
    stride /= extent.count;
    result += &extent == extents.data() ? '[' : ',';
    result += std::to_string(extent.first + static_cast<std::int64_t>(element / stride));
    element %= stride;
  }
  if (!extents.empty()) result += ']';
  return result;
}

void Table::add(std::string column, std::vector<double> numbers, std::vector<Extent> extents) {
  columns.push_back({.name = std::move(column), .extents = std::move(extents), .numbers = std::move(numbers)});
}

void Table::add_texts(std::string column, std::vector<std::string> texts) {
  columns.push_back({.name = std::move(column), .is_text = true, .texts = std::move(texts)});
}

const Column* Table::find(std::string_view column) const {
  const auto found = std::ranges::find(columns, column, &Column::name);
  return found == columns.end() ? nullptr : &*found;
}

double Table::number(std::string_view column, std::size_t row) const {
  const Column* found = find(column);
  const bool has_number = found != nullptr && !found->is_text && found->width() > 0;
  return has_number ? found->at(row) : std::numeric_limits<double>::quiet_NaN();
}

const std::string& Table::text(std::string_view column, std::size_t row) const {
  static const std::string absent;
  const Column* found = find(column);
  return found != nullptr && found->is_text ? found->texts[row] : absent;
}

std::vector<Series> Table::series(std::string_view group) const {
  std::vector<Series> all;
  for (const Column& column : columns) {
    if (column.is_text || !is_in_group(column.name, group)) continue;
    for (std::size_t element = 0; element < column.width(); ++element) all.push_back({&column, element});
  }
  return all;
}

std::optional<Series> Table::series(std::string_view group, std::string_view element) const {
  const std::string path = std::string(group).append("/").append(element);
  if (const Column* plain = find(path); plain != nullptr && !plain->is_text && plain->extents.empty()) {
    return Series{plain, 0};
  }
  const std::size_t bracket = path.find('[');
  const Column* array = bracket == std::string::npos ? nullptr : find(path.substr(0, bracket));
  if (array == nullptr || array->extents.empty()) return std::nullopt;
  const auto offset = element_offset(array->extents, std::string_view(path).substr(bracket));
  return offset ? std::optional(Series{array, *offset}) : std::nullopt;
}

const Table* Result::find(std::string_view table) const {
  const auto found = std::ranges::find(tables, table, &Table::name);
  return found == tables.end() ? nullptr : &*found;
}

std::vector<const Table*> Result::group(std::string_view name) const {
  std::vector<const Table*> members;
  for (const Table& table : tables) {
    if (is_in_group(table.name, name)) members.push_back(&table);
  }
  return members;
}

}  // namespace bifold
