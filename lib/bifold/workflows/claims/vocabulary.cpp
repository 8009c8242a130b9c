#include "bifold/workflows/claims/vocabulary.hpp"

#include <array>

#include "bifold/core/support/text.hpp"
#include "bifold/results/study/options.hpp"

namespace bifold::claims {
namespace {

using enum Command;
using Rows = Collection::Rows;
using Needs = Collection::Needs;

constexpr auto collection_table = std::to_array<Collection>({
    {"equilibrium", equilibria, "equilibria"},
    {"isolated", equilibria, "equilibria"},
    {"stable", equilibria, "equilibria", Rows::stable},
    {"unstable", equilibria, "equilibria", Rows::unstable},
    {"family", equilibria, "families"},
    {"total", equilibria, "totals"},
    {"fold", diagram, "points", Rows::of_kind},
    {"branch", diagram, "points", Rows::of_kind},
    {"hopf", diagram, "points", Rows::of_kind},
    {"cusp", diagram, "points", Rows::of_kind, Needs::two_parameters},
    {"bogdanov_takens", diagram, "points", Rows::of_kind, Needs::two_parameters},
    {"generalized_hopf", diagram, "points", Rows::of_kind, Needs::two_parameters},
    {"zero_hopf", diagram, "points", Rows::of_kind, Needs::two_parameters},
    {"double_hopf", diagram, "points", Rows::of_kind, Needs::two_parameters},
    {"degenerate_branch", diagram, "points", Rows::of_kind, Needs::two_parameters},
    {"cycle_fold", diagram, "points", Rows::of_kind, Needs::cycles},
    {"cycle_branch", diagram, "points", Rows::of_kind, Needs::cycles},
    {"period_doubling", diagram, "points", Rows::of_kind, Needs::cycles},
    {"torus", diagram, "points", Rows::of_kind, Needs::cycles},
    {"point", diagram, "points"},
    {"mark", diagram, "at"},
    {"interval", diagram, "intervals"},
    {"diagram", diagram, "branches"},
    {"curves", diagram, "curves", Rows::all, Needs::two_parameters},
    {"curve_mark", diagram, "curves_at", Rows::all, Needs::two_parameters},
    {"cycles", diagram, "cycles", Rows::all, Needs::cycles},
    {"cycle_mark", diagram, "cycles_at", Rows::all, Needs::cycles},
    {"cycle_family", diagram, "cycles", Rows::ends, Needs::cycles},
    {"disease_free", r0, "r0", Rows::first},
    {"trajectory", simulate, "trajectory"},
    {"start", simulate, "trajectory", Rows::first},
    {"final", simulate, "trajectory", Rows::last},
    {"event", simulate, "events", Rows::named},
});

constexpr auto property_table = std::to_array<Property>({
    {"stable"},
    {"unstable"},
    {.name = "R0", .column = "r0"},
    {"frequency", "point hopf generalized_hopf zero_hopf double_hopf curves curves_at"},
    {"coefficient"},
    {"period", "point cycle_fold cycle_branch period_doubling torus cycles cycles_at"},
    {"family", "cycles cycles_at"},
    {"limit", "cycle_family"},
    {"end", "cycle_family"},
    {"kind", "points curves curves_at"},
    {"criticality", "point hopf"},
    {"direction", "point branch"},
    {"type", "point branch"},
    {"lower"},
    {"upper"},
    {"equilibria"},
    {"dimension"},
    {"value"},
    {"t"},
});

constexpr auto extreme_table = std::to_array<Extreme>(
    {{"minimum", "min"}, {"maximum", "max"}, {"time_of_minimum", "t_min"}, {"time_of_maximum", "t_max"}});

}  // namespace

std::string Collection::obstacle(const Request& request) const {
  const bool is_shared = request.command == diagram && (table == "families" || table == "totals");
  if (request.command != command && !is_shared) {
    return text("'{}' comes from the command {}, but this run's is {}", name, name_of(command),
                name_of(request.command));
  }
  if (needs == Needs::two_parameters && request.vary.size() < 2) {
    return text("'{}' is looked for only where two parameters vary; add a second to 'vary'", name);
  }
  if (needs == Needs::cycles && !request.cycles) {
    return text("'{}' is looked for only with 'cycles = true'", name);
  }
  if (lists("at curves_at cycles_at", table) && request.at.empty()) return "this run marks no value; give it 'at'";
  return {};
}

bool Property::belongs_to(const Collection& collection) const {
  // A family as a whole has none of the numbers of its orbits.
  const bool is_in_table =
      owners.empty() ? table_schema(collection.table).has(column) : lists(owners, collection.table);
  return (collection.rows != Rows::ends && is_in_table) || lists(owners, collection.name);
}

std::span<const Collection> collections() { return collection_table; }
std::span<const Property> properties() { return property_table; }
std::span<const Extreme> extremes() { return extreme_table; }

}  // namespace bifold::claims
