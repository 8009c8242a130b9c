#include <algorithm>

#include "bifold/core/support/text.hpp"
#include "bifold/workflows/compare/tolerances.hpp"

namespace bifold::comparing {

void compare_samples(const Table& old, const Table& fresh, const Tolerances& tolerances, Comparison& comparison) {
  const auto report = [&](Change change, const std::string& description) {
    comparison.differences.push_back({change, old.name, description});
  };
  if (old.rows != fresh.rows) return report(Change::changed, text("{} samples -> {}", old.rows, fresh.rows));
  for (const Column& column : fresh.columns) {
    if (old.find(column.name) == nullptr) report(Change::appeared, "the column " + column.name);
  }
  for (const Column& column : old.columns) {
    const Column* other = fresh.find(column.name);
    if (other == nullptr || other->is_text != column.is_text || other->extents != column.extents) {
      report(Change::vanished, "the column " + column.name);
      continue;
    }
    std::size_t count = 0, shown = 0;
    std::optional<Mismatch> worst;
    for (std::size_t row = 0; row < old.rows && column.name != "reason" && column.width() == 1; ++row) {
      if (column.is_text) {
        if (column.texts[row] != other->texts[row] && count++ == 0) shown = row;
      } else if (auto found = tolerances.mismatch({&column, 0}, column.at(row), other->at(row))) {
        ++count;
        if (!worst || found->size > worst->size) shown = row;
        keep_worst(worst, std::move(found));
      }
    }
    if (count == 0) continue;
    const std::string change =
        worst ? written(*worst) : text("{} '{}' -> '{}'", column.name, column.texts[shown], other->texts[shown]);
    report(role_of(column) == Role::position ? Change::moved : Change::changed,
           text("{} at sample {} ({}); {} of {} samples differ", change, old.number("sample", shown),
                Row{&old, shown}.place(), count, old.rows));
  }
}

}  // namespace bifold::comparing
