#include "bifold/dynamics/cycles/limit.hpp"

#include <ranges>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/cycles/tolerances.hpp"
#include "bifold/dynamics/search/polish.hpp"
#include "bifold/dynamics/stability/flow.hpp"

namespace bifold {
namespace {

/// A period that has grown by more than this factor, with the parameter at rest, is taken to have no bound.
constexpr double long_period = 1e3;

/// Where an orbit is slowest, and the range of each of the field's states.
std::pair<Vector, Vector> slowest_node(Collocation& system) {
  const Orbit orbit = system.orbit();
  VectorField& field = system.reduced.field;
  Matrix nodes(field.unknowns(), orbit.nodes.cols());
  for (Index k = 0; k < nodes.cols(); ++k)
    nodes.col(k) = system.reduced.whole(orbit.nodes.col(k).data(), system.parameter());
  const Vector ranges = (nodes.rowwise().maxCoeff() - nodes.rowwise().minCoeff()).cwiseMax(field.floor());
  Vector slowest, rates;
  double least = infinity;
  for (const auto& node : nodes.colwise()) {
    field.residuals(node, rates);
    const double speed = scaled_norm(rates, ranges);
    if (!(speed >= least)) slowest = node;
    least = std::min(least, speed);
  }
  return {slowest, ranges};
}

/// Whether the parameter has kept near its value, as the rate allows, since the period was shorter by about its
/// inverse. A family that snakes towards its limit stands still at each fold on the way, far from it.
bool has_settled(std::span<const PathRow> earlier, const Vector& y, double rate, double tolerance) {
  for (const PathRow& row : earlier | std::views::reverse) {
    const double decay = rate * (y[Orbit::period] - row.y[Orbit::period]);
    if (std::abs(row.y[Orbit::parameter] - y[Orbit::parameter]) > 2 * tolerance * std::exp(decay)) return false;
    if (decay > 0.5) break;
  }
  return true;
}

}  // namespace

// Towards a homoclinic orbit the parameter converges exponentially in the period, and towards a saddle-node on the
// cycle as its inverse square.
std::optional<Limit> find_limit(Collocation& system, const CurvePoint& point, std::span<const PathRow> earlier,
                                const std::vector<SpecialPoint>& points, std::span<const Section> sections) {
  double shortest_period = infinity;
  for (const PathRow& row : earlier) shortest_period = std::min(shortest_period, row.y[Orbit::period]);
  const double growth = system.period() / shortest_period, p = system.parameter();
  const double drift = point.tangent[Orbit::parameter] * system.period() / point.tangent[Orbit::period];
  const double relative_drift = std::abs(drift) / point.scale[Orbit::parameter];
  if (!(point.tangent[Orbit::period] > 0.03 * system.period() && growth > 1.2)) return std::nullopt;
  VectorField& field = system.reduced.field;
  const Index n = field.states();
  Limit unknown{LimitKind::unknown, p, text("the period grows without bound near {} = {:.3g}", field.name(n), p)};
  // As a power of the parameter, the period needs a step for each part of the way, and the way has no end. It is left
  // when the rest is too short to show on a linear axis, unless an orbit there was asked for.
  const Span& span = field.spans()[0];
  const auto is_ahead = [&](const Section& section) {
    return (section.value - p) * drift > 0 && std::abs(section.value - p) < 1.9 * std::abs(drift);
  };
  if (growth > long_period && !span.logarithmic && std::abs(p + 2 * drift) < std::abs(p) &&
      std::abs(p) < 4 * tolerance::nearby * (span.upper - span.lower) && std::ranges::none_of(sections, is_ahead)) {
    return unknown;
  }
  if (!(relative_drift < tolerance::nearby)) return std::nullopt;
  Vector slowest, ranges;
  std::tie(slowest, ranges) = slowest_node(system);
  const auto distance_to = [&](const Vector& y) { return scaled_norm((y - slowest).head(n), ranges); };
  const auto limit = [&](LimitKind kind, double value, const char* likely) {
    return Limit{kind, value,
                 text("the period grows without bound as {} nears {:.7g}{}", field.name(n), value, likely)};
  };
  for (const SpecialPoint& fold : points) {
    const double ahead = fold.y[n] - p;
    if (fold.kind == PointKind::fold && distance_to(fold.y) < 0.05 &&
        std::abs(ahead - drift / 2) < 0.15 * std::abs(ahead)) {
      return limit(LimitKind::saddle_node, fold.y[n], ": likely a saddle-node on the cycle");
    }
  }
  if (std::optional<Equilibrium> saddle = polish(field, slowest);
      saddle && distance_to(saddle->y) < tolerance::at_saddle) {
    FlowStability flow(field);
    add_spectrum(flow, *saddle, true);
    const std::vector<Eigenvalue>& all = saddle->spectrum.eigenvalues;
    if (saddle->spectrum.unstable() > 0 && saddle->spectrum.unstable() < std::ssize(all)) {
      const Eigenvalue& leading =
          *std::ranges::min_element(all, {}, [](const Eigenvalue& e) { return std::abs(e.value.real()); });
      const double rate = std::abs(leading.value.real()), rest = drift / system.period() / rate;
      const double tolerance =
          (distance_to(saddle->y) < tolerance::singular ? tolerance::negligible : 2 * tolerance::flat) *
          point.scale[Orbit::parameter];
      if (std::abs(rest) < tolerance && has_settled(earlier, point.y, rate, tolerance))
        return limit(LimitKind::homoclinic, leading.is_real() ? p + rest : p, ": likely a homoclinic orbit");
    }
  }
  return growth > long_period ? std::optional(unknown) : std::nullopt;
}

}  // namespace bifold
