#include "bifold/dynamics/tracer/ending.hpp"

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/stability/poles.hpp"

namespace bifold {
namespace {

/// A parameter's scale < least_unit would underflow when it is squared a few steps on.
constexpr double least_unit = 1e-120;

/// The state that is furthest beyond the model's sizes, if it is growing and more than `factor` beyond them.
std::optional<Ending> escape(const VectorField& field, const CurvePoint& point, double factor, double parameter_speed) {
  const Index n = field.states();
  Index state = 0;
  const double excess = point.y.head(n).cwiseAbs().cwiseQuotient(field.sizes().greatest.head(n)).maxCoeff(&state);
  if (excess < factor || point.y[state] * point.tangent[state] <= 0) return std::nullopt;
  for (Index p = n; p < field.unknowns(); ++p) {
    const double unit = std::max(point.scale[p], field.floor()[p]);
    if (std::abs(point.tangent[p]) > parameter_speed * unit && std::abs(point.y[state]) < 1e100) return std::nullopt;
  }
  const double limit = std::abs(point.y[n]) < tolerance::polished * field.floor()[n] ? 0 : point.y[n];
  return Ending{End::unbounded,
                text("{} grows without bound as {} nears {:.7g}", field.name(state), field.name(n), limit)};
}

}  // namespace

Ending edge_ending(const VectorField& field, Index unknown, double value) {
  if (unknown >= field.states()) return {End::range, text("{} reaches {:.9g}", field.name(unknown), value)};
  return {End::domain, text("{} leaves its domain at {:.9g}", field.name(unknown), value)};
}

std::optional<Ending> edge_ahead(VectorField& field, const CurvePoint& point, double distance) {
  const Box& box = field.box(point.y);
  for (Index i = field.unknowns() - 1; i >= 0; --i) {
    const double speed = point.tangent[i] / point.scale[i];
    const double edge = speed > 0 ? box.upper[i] : box.lower[i];
    const bool is_moving = distance > 0 ? speed != 0 : std::abs(speed) > tolerance::no_share;
    if (is_moving && std::abs(edge - point.y[i]) <= distance * point.scale[i]) return edge_ending(field, i, edge);
  }
  return std::nullopt;
}

std::optional<Ending> has_escaped(VectorField& field, const CurvePoint& point) {
  // In (p - 1) exp(x), the digits of p give out long before x is large.
  const Index p = field.states();
  const bool has_no_digits = std::abs(point.tangent[p]) < tolerance::no_share * point.scale[p] &&
                             field.linearise(point.y) && field.hides_terms();
  const bool nears_underflow = point.scale[p] < least_unit;
  // Once the parameter has half its digits left to go, rounding soon decides every sign.
  const bool is_at_limit = std::abs(point.tangent[p]) < std::fmax(tolerance::rough, 10 * point.error) * point.scale[p];
  return escape(field, point, has_no_digits || nears_underflow ? 0 : (is_at_limit ? 1e5 : 1e9), tolerance::singular);
}

Ending ending_of_stall(VectorField& field, const CurvePoint& point) {
  if (const auto far = escape(field, point, 10, tolerance::negligible)) return *far;
  if (const auto edge = edge_ahead(field, point, tolerance::singular)) return *edge;
  Vector rates;
  if (!field.residuals(point.y + tolerance::singular * point.tangent, rates)) {
    return {End::domain, "the rates are not defined beyond " + field.describe(point.y)};
  }
  if (has_pole_near(field, point.y, tolerance::negligible * point.scale)) {
    return {End::domain, "the rates have a pole at " + field.describe(point.y)};
  }
  return {End::no_convergence, "no step could be taken from " + field.describe(point.y)};
}

}  // namespace bifold
