#include "bifold/workflows/analysis/cases.hpp"

#include <algorithm>

#include "bifold/core/support/text.hpp"
#include "bifold/workflows/analysis/runs.hpp"

namespace bifold::analysis {
namespace {

bool is_table(const Entry* entry) { return entry != nullptr && entry->type == Entry::Type::table; }

void put(Entry& table, Entry item, std::string key) {
  item.key = std::move(key);
  std::erase_if(table.items, [&](const Entry& old) { return old.key == item.key; });
  table.items.push_back(std::move(item));
}

Entry text_at(const Entry& place, std::string words) {
  return {.type = Entry::Type::text, .written = std::move(words), .source = place.source, .position = place.position};
}

/// Adds a claim for each name under `printed` or `equals`, or the claim itself if that is no table.
void add_columns(const Entry& claim, std::vector<Entry>& singles) {
  const Entry* targets = claim.find("printed");
  if (targets == nullptr) targets = claim.find("equals");
  if (!is_table(targets)) return singles.push_back(claim);
  if (targets->items.empty()) targets->fail(text("'{}' names no value", targets->key));

  const std::vector<std::string> names = members(targets->items, &Entry::key);
  const Entry *values = claim.find("value"), *expected = claim.find("expect");
  if (values != nullptr) targets->allow_only(members(values->as_table(), &Entry::key), "comparison with 'value'");
  if (is_table(expected)) expected->allow_only(names, "'expect'");
  for (const Entry& target : targets->items) {
    Entry single = is_table(expected) ? without(claim, {"expect"}) : claim;
    single.position = target.position;
    put(single, text_at(claim, claim.text_of("id") + "/" + target.key), "id");
    put(single, target, targets->key);
    put(single, values != nullptr ? *values->find(target.key) : text_at(target, target.key), "value");
    if (is_table(expected) && expected->find(target.key) != nullptr) {
      put(single, *expected->find(target.key), "expect");
    } else if (is_table(expected)) {
      single = without(std::move(single), {"explanation"});  // It is about the errata among them.
    }
    singles.push_back(std::move(single));
  }
}

}  // namespace

Entry without(Entry table, std::initializer_list<std::string_view> keys) {
  std::erase_if(table.items, [&](const Entry& item) { return std::ranges::count(keys, item.key) > 0; });
  return table;
}

Entry overlaid(Entry table, const Entry& changes) {
  table.position = changes.position;
  for (const Entry& change : changes.as_table()) {
    const Entry* old = table.find(change.key);
    put(table, change.key == "set" && is_table(old) ? overlaid(*old, change) : change, change.key);
  }
  return table;
}

std::string describe_case(const Entry& changes) {
  std::vector<std::string> parts;
  for (const Entry& change : changes.as_table()) {
    if (change.key == "set") parts.push_back(describe_case(change));
    if (change.type == Entry::Type::number || (changes.key == "set" && change.type == Entry::Type::text)) {
      parts.push_back(text("{} = {}", change.key, change.written));
    }
  }
  return join(parts, ", ");
}

std::vector<Entry> single_claims(const Entry& claim, std::size_t number) {
  std::vector<std::string> keys =
      with_option_keys({"id",       "says",   "where",  "run",         "at",    "value",         "equals",   "printed",
                        "holds",    "rtol",   "atol",   "for_all",     "given", "invariant",     "attracts", "within",
                        "lyapunov", "trials", "expect", "explanation", "ours",  "not_checkable", "cases"});
  claim.allow_only(keys, "a claim");
  Entry common = without(claim, {"cases"});
  if (claim.text_of("id").empty()) put(common, text_at(claim, text("claim-{}", number)), "id");

  std::vector<Entry> singles;
  const Entry* cases = claim.find("cases");
  if (cases == nullptr) {
    add_columns(common, singles);
    return singles;
  }
  if (cases->as_list().empty()) cases->fail("'cases' is empty");
  std::erase(keys, "cases");
  std::size_t row = 0;
  for (const Entry& changes : cases->as_list()) {
    changes.allow_only(keys, "a case");
    ++row;
    Entry single = overlaid(common, changes);
    const std::string name = changes.find("id") != nullptr ? changes.text_of("id") : text("{}", row);
    put(single, text_at(changes, common.text_of("id") + "/" + name), "id");
    add_columns(single, singles);
  }
  return singles;
}

}  // namespace bifold::analysis
