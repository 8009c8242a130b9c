#pragma once

#include "bifold/workflows/analysis/document.hpp"

namespace bifold::analysis {

/// The table with the keys of `changes` in place of its own. Two tables under `set` are joined.
[[nodiscard]] Entry overlaid(Entry table, const Entry& changes);

/// The single claims that a `[[claims]]` stands for: one for each of its `cases`, and for each of those, one for each
/// name under `printed` or `equals`. Each has an `id`; `number` gives one to a claim without. Throws InputError.
[[nodiscard]] std::vector<Entry> single_claims(const Entry& claim, std::size_t number);

/// "kp = 0.1, step = 2": what a case sets, as its label.
[[nodiscard]] std::string describe_case(const Entry& changes);

/// A copy of the table without these keys.
[[nodiscard]] Entry without(Entry table, std::initializer_list<std::string_view> keys);

}  // namespace bifold::analysis
