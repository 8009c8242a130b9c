#include "bifold/dynamics/branches/open_ends.hpp"

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/search/equilibria.hpp"
#include "bifold/dynamics/stability/flow.hpp"

namespace bifold {
namespace {

/// In floors of the parameter.
constexpr double gap = 1e-4, nearness = 1e-4;

bool is_at_zero(const VectorField& field, const Vector& y, Index p) {
  return p < y.size() && std::abs(y[p]) <= nearness * field.floor()[p];
}

bool shows_trouble(const VectorField& field, const Diagram& diagram, Index p) {
  const auto stops_short = [&](const Branch& branch) {
    const auto is_short = [&](const Ending& end, const PathRow& row) {
      return (end.reason == End::range || (end.reason == End::domain && is_at_zero(field, row.y, p))) &&
             row.y[p] > field.spans()[0].lower && row.y[p] < field.spans()[0].upper;
    };
    const bool jumps =
        std::ranges::any_of(branch.rows, [&](const PathRow& row) { return row.corner && is_at_zero(field, row.y, p); });
    return p == field.states() && (is_short(branch.ends[0], branch.rows.front()) || jumps);
  };
  return diagram.remarks.partial || std::ranges::any_of(diagram.branches, stops_short) ||
         std::ranges::any_of(diagram.points, [&](const SpecialPoint& point) { return is_at_zero(field, point.y, p); });
}

/// Whether the rates have a pole or a continuum of equilibria with these parameters at 0, and the others in general
/// places.
bool degenerates(const VectorField& field, const std::vector<Index>& zeroed) {
  const Index n = field.states();
  std::vector<double> parameters = field.parameters();
  std::vector<Span> spans = field.spans();
  Vector general = field.sizes().typical * (1 - near_middle / 2);
  for (Index p = n; p < field.unknowns(); ++p) {
    general[p] = std::ranges::count(zeroed, p) > 0 ? 0 : spans[p - n].at(off_middle);
    parameters[field.equations().varied()[p - n]] = general[p];
  }
  VectorField there(field.equations(), std::move(parameters), std::move(spans));
  const Box& box = there.box(general);
  Vector rates;
  general = general.cwiseMax(box.lower).cwiseMin(box.upper);
  if (!there.residuals(general, rates)) return true;
  // A half-saturation constant of 0 leaves 0/0 where its state is 0.
  for (Index i = 0; i < n && n <= most_dense_states && !zeroed.empty(); ++i) {
    Vector on_face = general, elsewhere = general;
    for (const Index p : zeroed) elsewhere[p] = field.spans()[p - n].at(off_middle);
    on_face[i] = elsewhere[i] = 0;
    if (box.lower[i] <= 0 && !there.residuals(on_face, rates) && there.residuals(elsewhere, rates)) return true;
  }
  FlowStability flow(there);
  return n <= most_dense_states && !find_equilibria(flow, 0.2).families.empty();
}

}  // namespace

bool open_degenerate_ends(VectorField& field, const Diagram& diagram, Remarks& remarks) {
  std::vector<Index> suspects, culprits;
  for (Index p = field.states(); p < field.unknowns(); ++p) {
    const Box& box = field.box(field.start());
    if ((box.lower[p] == 0 || box.upper[p] == 0) && shows_trouble(field, diagram, p)) suspects.push_back(p);
  }
  if (suspects.empty() || degenerates(field, {})) return false;
  std::ranges::copy_if(suspects, std::back_inserter(culprits), [&](Index p) { return degenerates(field, {p}); });
  if (culprits.empty() && suspects.size() > 1 && degenerates(field, suspects)) culprits = suspects;
  for (const Index p : culprits) {
    const double distance = std::pow(10, std::floor(std::log10(gap * field.floor()[p])));
    const double edge = field.spans()[p - field.states()].lower == 0 ? distance : -distance;
    field.stop_short_of_zero(p, edge);
    remarks.note(text("At {0} = 0 the rates have a pole, or the equilibria are not isolated, so {0} stops at {1:.3g}.",
                      field.name(p), edge));
  }
  return !culprits.empty();
}

}  // namespace bifold
