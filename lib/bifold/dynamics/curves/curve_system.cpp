#include "bifold/dynamics/curves/curve_system.hpp"

#include "bifold/core/linear/decompositions.hpp"

namespace bifold {

CurveSystem::CurveSystem(Stability& stability, PointKind kind, Index multiplicity)
    : stability(stability),
      field(stability.field),
      kind(kind),
      multiplicity(multiplicity),
      null(field, 0, 1),
      hopf_system(field),
      surface_(field, 2, kind == PointKind::branch ? multiplicity : 0) {}

void CurveSystem::move_to(const Vector& y) {
  is_aimed_ = false;
  face_ = face_of(field, y);
}

bool CurveSystem::linearise(const Vector& y) {
  if (kind == PointKind::hopf) frequency_ = y[field.unknowns()];
  return field.linearise(y) && (kind != PointKind::hopf || frequency_ > 0);
}

void CurveSystem::scale(Vector& scale) {
  field.scale(scale);
  if (kind != PointKind::hopf) return;
  scale.conservativeResize(field.unknowns() + 1);
  scale[field.unknowns()] = frequency_;
}

void CurveSystem::adapt(CurvePoint& point, Vector& /*curvature*/) {
  if (!linearise(point.y)) return;
  surface_.renew_borders(point.scale);
  if (has_null()) null.renew_borders(point.scale);
  if (kind == PointKind::hopf) hopf_system.renew_borders(point.scale);
}

bool CurveSystem::factor(const Vector& normal, const Vector& scale) {
  const auto solve = [&](auto& part, auto... frequency) {
    return is_aimed_ ? part.update(frequency..., scale) : part.aim(frequency..., scale);
  };
  if (!solve(surface_) || (has_null() && !solve(null))) return false;
  if (kind == PointKind::hopf && !solve(hopf_system, frequency_)) return false;
  is_aimed_ = true;
  particular_ = surface_.solve(-field.residuals());
  add_conditions();
  const Index last = slopes_.rows() - 1, m = field.unknowns();
  slopes_.row(last).head(surface_.right.cols()) = normal.head(m).transpose() * surface_.right;
  if (kind == PointKind::hopf) slopes_(last, 2) = normal[m] * frequency_;
  gaps_[last] = -normal.head(m).dot(particular_);
  return slopes_.allFinite() && gaps_.allFinite();
}

/// g + g' (particular + V moves) = 0, in rows of about unit length. A Hopf point's last move is d log frequency.
void CurveSystem::add_conditions() {
  const Matrix& moves = surface_.right;
  const Index count = moves.cols(), k = multiplicity;
  const Index rows = kind == PointKind::branch ? k * count : (kind == PointKind::hopf ? 2 : 1);
  slopes_.resize(rows + 1, kind == PointKind::hopf ? 3 : count);
  gaps_.resize(rows + 1);
  if (kind == PointKind::hopf) {
    const Complex unit = hopf_system.by_frequency();
    const Complex gap = -(hopf_system.test + hopf_system.along(particular_)) / unit;
    const Complex first = hopf_system.along(moves.col(0)) / unit, second = hopf_system.along(moves.col(1)) / unit;
    slopes_.topRows(2) << first.real(), second.real(), frequency_, first.imag(), second.imag(), 0;
    gaps_.head(2) << gap.real(), gap.imag();
    for (Index row = 0; row < 2; ++row) {
      gaps_[row] /= slopes_.row(row).norm();
      slopes_.row(row).normalize();
    }
    return;
  }
  const BorderedNullSpace& kernel = kind == PointKind::branch ? surface_ : null;
  for (Index j = 0; j < kernel.right.cols(); ++j) {
    const Vector v = kernel.right.col(j);
    gaps_.segment(j * k, k) = kernel.test.col(j) - kernel.left.transpose() * field.second(v, particular_);
    for (Index l = 0; l < count; ++l) {
      slopes_.col(l).segment(j * k, k) = kernel.left.transpose() * field.second(v, Vector(moves.col(l)));
    }
  }
  const double size = slopes_.topRows(rows).norm();
  gaps_.head(rows) /= size;
  slopes_.topRows(rows) /= size;
}

void CurveSystem::combine(const Vector& moves, Vector& step) const {
  step.head(field.unknowns()) += surface_.right * moves.head(surface_.right.cols());
  if (kind == PointKind::hopf) step[field.unknowns()] = frequency_ * moves[2];
  for (const Index i : face_) step[i] = 0;
}

void CurveSystem::newton_step(double gap, Vector& step) {
  step.setZero(field.unknowns() + (kind == PointKind::hopf ? 1 : 0));
  step.head(field.unknowns()) = particular_;
  combine(least_squares(slopes_, gaps_ + gap * Vector::Unit(gaps_.size(), gaps_.size() - 1), 4 * epsilon), step);
}

void CurveSystem::null_direction(Vector& direction) {
  direction.setZero(field.unknowns() + (kind == PointKind::hopf ? 1 : 0));
  combine(least_squares(slopes_, Vector::Unit(gaps_.size(), gaps_.size() - 1), 4 * epsilon), direction);
}

}  // namespace bifold
