#include "bifold/core/continuation/corrector.hpp"

#include "bifold/core/continuation/newton.hpp"

namespace bifold {
namespace {

/// The last update is <= this share of the reach, so that a short step is as well corrected as a long one.
constexpr double share_of_reach = 1e-3;

}  // namespace

Arc::Arc(const CurvePoint& first, const CurvePoint& second)
    : from(first),
      to(second),
      length_(scaled_norm(to.y - from.y, from.scale)),
      end_speed_(length_ / scaled_norm(to.tangent, from.scale)) {}

/// Of the chord and of the two tangents, in Hermite's cubic.
std::array<double, 3> Arc::weights(double fraction) const {
  const double s = fraction, r = 1 - fraction;
  return {s * s * (3 - 2 * s), s * r * r * length_, -s * s * r * end_speed_};
}

Vector Arc::at(double fraction) const {
  const auto [chord, first, second] = weights(fraction);
  return from.y + chord * (to.y - from.y) + first * from.tangent + second * to.tangent;
}

Vector Arc::direction(double fraction) const {
  const double s = fraction, r = 1 - fraction;
  const Vector velocity = 6 * s * r * (to.y - from.y) + r * (1 - 3 * s) * length_ * from.tangent +
                          s * (3 * s - 2) * end_speed_ * to.tangent;
  return length_ > 0 ? Vector(velocity / scaled_norm(velocity, from.scale)) : from.tangent;
}

double Arc::fraction_of(const Vector& y) const {
  return length_ > 0 ? scaled_dot(y - from.y, to.y - from.y, from.scale) / (length_ * length_) : 0;
}

double Arc::fraction_where(Index coordinate, double value) const {
  const double start = from.y[coordinate], rise = to.y[coordinate] - start;
  double low = 0, high = 1;
  for (int halving = 0; halving < 30; ++halving) {
    const double middle = (low + high) / 2;
    const auto [chord, first, second] = weights(middle);
    const double change = chord * rise + first * from.tangent[coordinate] + second * to.tangent[coordinate];
    ((change < value - start) == (rise > 0) ? low : high) = middle;
  }
  return (low + high) / 2;
}

bool Arc::is_near(const Vector& y, double slack) const {
  const double fraction = fraction_of(y);
  if (!(fraction * length_ >= -slack && (fraction - 1) * length_ <= slack)) return false;
  return scaled_norm(y - at(std::clamp(fraction, 0.0, 1.0)), from.scale) <= 0.1 * length_ + slack;
}

double Corrector::update(const Vector& y, const Vector& scale) {
  if (!system_.linearise(y) || !system_.factor(normal_, scale)) return not_a_number;
  system_.newton_step(0, step_);
  return scaled_norm(step_, scale);
}

bool Corrector::correct(CurvePoint& point, const Vector& direction, double reach) {
  normal_ = direction.cwiseQuotient(point.scale).cwiseQuotient(point.scale);
  const NewtonOptions options{.tolerance = std::min(system_.tolerance(), share_of_reach * reach + 4 * epsilon),
                              .stall = std::min(tolerance::negligible, 0.3 * reach + tolerance::exact),
                              .reach = reach + tolerance::singular,
                              .must_contract = true};
  const NewtonReport report =
      newton([&](const Vector& y, Vector&) { return update(y, point.scale); }, point.y, step_, options,
             [&] {
               return scaled_norm(step_, point.scale) <= tolerance::singular ? system_.at_rounding_level()
                                                                             : system_.is_exact();
             });
  iterations_ = report.iterations;
  point.error = report.last_length;
  if (!report.has_converged || !finish(point)) return false;
  for (int more = 0; more < 3 && system_.is_tangent_doubtful(step_, point.tangent); ++more) {
    if (!(update(point.y, point.scale) <= tolerance::singular + 10 * point.error)) return false;
    point.y += step_;
    if (!finish(point)) return false;
  }
  return true;
}

/// The tangent is that from before the last update.
bool Corrector::finish(CurvePoint& point) {
  system_.null_direction(point.tangent);
  point.orientation = system_.orientation();
  system_.scale(point.scale);
  point.tangent /= scaled_norm(point.tangent, point.scale);
  return point.tangent.allFinite();
}

bool Corrector::correct_holding(CurvePoint& point, Index coordinate, double reach) {
  const double value = point.y[coordinate];
  const double sense = point.tangent.size() > 0 && point.tangent[coordinate] < 0 ? -1 : 1;
  if (!correct(point, Vector::Unit(point.y.size(), coordinate) * sense * point.scale[coordinate], reach)) return false;
  point.y[coordinate] = value;
  return true;
}

std::optional<CurvePoint> Corrector::point_at(const Arc& arc, double fraction) {
  CurvePoint point{arc.at(fraction), arc.from.scale};
  if (!correct(point, arc.direction(fraction), 0.2 * arc.length())) return std::nullopt;
  return point;
}

std::optional<CurvePoint> Corrector::point_where(const Arc& arc, Index coordinate, double value) {
  const double guess = arc.fraction_where(coordinate, value);
  CurvePoint held{arc.at(guess), arc.from.scale, arc.direction(guess)};
  held.y[coordinate] = value;
  if (correct_holding(held, coordinate, 0.2 * arc.length()) && arc.is_near(held.y, tolerance::no_share)) return held;

  // Where the coordinate hardly moves, as beside a fold, holding it is ill-conditioned, but bisection is not.
  std::optional<CurvePoint> point;
  double low = 0, high = 1;
  for (int halving = 0; halving < 50; ++halving) {
    const double middle = (low + high) / 2;
    auto next = point_at(arc, middle);
    if (!next) break;
    point = std::move(next);
    ((point->y[coordinate] < value) == (arc.to.y[coordinate] > arc.from.y[coordinate]) ? low : high) = middle;
  }
  if (!point || std::abs(point->y[coordinate] - value) > tolerance::no_share * point->scale[coordinate])
    return std::nullopt;
  point->y[coordinate] = value;
  return point;
}

bool Corrector::passes_through(const Arc& arc, const Vector& y, double error) {
  error += std::clamp(std::fmax(std::fmin(arc.from.error, arc.to.error), 0), 0.0, tolerance::negligible);
  if (!arc.is_near(y, 10 * error + tolerance::singular)) return false;
  const double fraction = std::clamp(arc.fraction_of(y), 0.0, 1.0);
  const Vector direction = arc.direction(fraction);
  CurvePoint point{arc.at(fraction), arc.from.scale};
  point.y += scaled_dot(y - point.y, direction, point.scale) * direction;
  const Vector guess = point.y;
  if (same_point(guess, y, arc.from.scale, error)) return true;
  // At a singular point there is only the arc to go by.
  if (!correct(point, direction, 0.3 * arc.length()))
    return same_point(guess, y, arc.from.scale, error + tolerance::rough);
  return same_point(point.y, y, arc.from.scale, error + point.error);
}

std::optional<Exit> find_exit(const Arc& arc, const Box& box) {
  std::optional<Exit> first;
  for (Index i = 0; i < box.lower.size(); ++i) {
    const double edge = std::clamp(arc.to.y[i], box.lower[i], box.upper[i]);
    const double slack = tolerance::on_edge * arc.from.scale[i];
    if (std::abs(arc.to.y[i] - edge) <= slack) continue;
    const bool starts_on_edge =
        (arc.from.y[i] - edge) * (arc.to.y[i] - edge) >= 0 || std::abs(arc.from.y[i] - edge) <= slack;
    const double fraction = starts_on_edge ? 0 : arc.fraction_where(i, edge);
    if (!first || fraction < first->fraction) first = Exit{i, edge, fraction};
  }
  return first;
}

}  // namespace bifold
