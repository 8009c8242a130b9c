#include "bifold/results/report/cycles_text.hpp"

#include "bifold/results/report/sections.hpp"

namespace bifold {
namespace {

using namespace sections;

constexpr int rough_digits = 5;
constexpr int multiplier_digits = 3;
constexpr std::size_t most_ranges = 3;

std::string families_section(const Result& result) {
  const std::vector<const Table*> families = result.group("cycles");
  if (families.empty()) return "\nNo family of periodic orbits was followed.\n";
  return section("Families of periodic orbits", {"#", "orbits", "period", "through", "ends"}, families.size(),
                 [&](std::size_t k) {
                   const Table& family = *families[k];
                   const auto& ends = family.attributes.get<Cells>("ends");
                   const auto& notes = family.attributes.get<Cells>("end_notes");
                   const auto period = [&](std::size_t row) { return family.number("period", row); };
                   return Cells{text("{}", k + 1), text("{}", family.rows), spread(family.rows, period, rough_digits),
                                points_passed(family, table_or_empty(result, "points")),
                                ends.empty() || notes.empty() ? "" : text("{} ({})", ends.back(), notes.back())};
                 });
}

std::string largest_multiplier(const Table& orbits, std::size_t row) {
  const auto real = orbits.series("multipliers", "real[1]"), imag = orbits.series("multipliers", "imag[1]");
  if (!real || !imag) return {};
  const double turn = std::abs((*imag)[row]);
  return numeral((*real)[row], multiplier_digits) + (turn > 0 ? text(" ± {}i", numeral(turn, multiplier_digits)) : "");
}

std::string marked_section(const Result& result, const Table& orbits) {
  if (orbits.rows == 0) return "\nNo periodic orbit was found at the marked values.\n";
  const std::vector<Series> parameters = orbits.series("parameters");
  std::vector<Series> least = orbits.series("min");
  least.resize(std::min({least.size(), most_ranges, table_or_empty(result, "values").series("states").size()}));
  const Cells header = names_of(parameters) + Cells{"family", "stability", "period", "multiplier"} + names_of(least) +
                       Cells{"export --table"};
  return section("Periodic orbits at the marked values", header, orbits.rows, [&](std::size_t row) {
    Cells cells = values_of(parameters, row, located_digits) +
                  Cells{numeral(orbits.number("family", row)), stability(orbits, row),
                        numeral(orbits.number("period", row), state_digits), largest_multiplier(orbits, row)};
    for (const Series& lower : least) {
      const Series upper = orbits.series("max", lower.name()).value_or(lower);
      cells.push_back(spread(2, [&](std::size_t end) { return (end == 0 ? lower : upper)[row]; }, rough_digits));
    }
    return cells + Cells{text("orbits_at/{}", row + 1)};
  });
}

}  // namespace

std::string cycles_sections(const Result& result) {
  if (std::ranges::count(result.attributes.get<Cells>("options"), "--cycles") == 0) return {};
  const Table* marked = result.find("cycles_at");
  return families_section(result) + (marked != nullptr ? marked_section(result, *marked) : "");
}

}  // namespace bifold
