#include "bifold/cycles/collocation.hpp"

#include "bifold/continuation/corrector.hpp"

namespace bifold {

Collocation::Collocation(Motion& motion, Mesh mesh, Face face, double tolerance)
    : motion(motion),
      mesh(std::move(mesh)),
      face(std::move(face)),
      tolerance_(tolerance),
      box_{Vector::Constant(1, motion.field.spans()[0].lower), Vector::Constant(1, motion.field.spans()[0].upper)} {}

bool Collocation::linearise(const Vector& y) {
  y_ = y;
  if (!(period() > 0)) return false;
  const Orbit here = orbit();
  stages_.resize(motion.size(), here.intervals * Scheme::stages);
  for (Index j = 0; j < here.intervals; ++j)
    std::copy_n(here.nodes.col(j * Scheme::nodes + 1).data(), Scheme::stages * motion.size(),
                &stages_(0, j * Scheme::stages));
  if (!motion.evaluate(stages_, parameter(), rates_, slopes_)) return false;
  measure();
  return true;
}

void Collocation::measure() {
  const Orbit here = orbit();
  const Index n = motion.size();
  const Vector least = here.nodes.rowwise().minCoeff(), greatest = here.nodes.rowwise().maxCoeff();
  const Vector middle = (least + greatest) / 2;
  motion.field.linearise(motion.whole(middle.data(), parameter()));
  motion.field.scale(field_scale_);
  parameter_unit_ = field_scale_[motion.field.states()];
  Vector sizes = field_scale_(motion.free);
  for (Index i = 0; i < n; ++i) sizes[i] = motion.is_logarithmic[i] != 0 ? 1 : sizes[i];
  amplitude_ = (greatest - least).cwiseQuotient(sizes).maxCoeff();
  spreads_ = (greatest - least).cwiseMax(std::clamp(0.3 * amplitude_, 0.02, 0.3) * sizes);
  units_ = spreads_;
  for (Index i = 0; i < n; ++i) units_[i] = motion.is_logarithmic[i] != 0 ? std::min(units_[i], 4.0) : units_[i];
}

// A unit of length changes the orbit by about half its range, in the mean over nodes and states.
void Collocation::scale(Vector& scale) {
  const Index count = y_.size() - Orbit::first_node;
  scale.resize(y_.size());
  scale << parameter_unit_, period(), (0.5 * std::sqrt(count) * spreads_).replicate(count / motion.size(), 1);
}

Matrix Collocation::middle_slopes(Index interval) const {
  const Index n = motion.size(), stage = interval * Scheme::stages + Scheme::stages / 2;
  return units_.cwiseInverse().asDiagonal() * slopes_.middleCols(stage * (n + 1), n) * units_.asDiagonal();
}

double Collocation::divergence() const {
  const Index n = motion.size();
  double sum = 0;
  for (Index stage = 0; stage < rates_.cols(); ++stage) {
    const double weight = orbit().width(stage / Scheme::stages) * Scheme::radau().quadrature[stage % Scheme::stages];
    sum += weight * slopes_.middleCols(stage * (n + 1), n).trace();
  }
  return sum * period();
}

bool Collocation::factor(const Vector& normal, const Vector& /*scale*/) {
  const Index intervals = std::ssize(mesh) - 1, n = motion.size();
  work_ += intervals;
  sign_ = 1;
  responses_.resize(intervals);
  cycle_.links.resize(intervals);
  cycle_.borders.setZero(2, intervals * n + 3);
  cycle_.borders(1, intervals * n) = normal[Orbit::parameter] * parameter_unit_;
  cycle_.borders(1, intervals * n + 1) = normal[Orbit::period] * period();
  for (Index j = 0; j < intervals; ++j) {
    if (!condense(j, normal)) return false;
  }
  return cycle_.factor();
}

/// Expresses the stages' updates by that of the interval's start, of the parameter and of the period, all in their
/// units.
bool Collocation::condense(Index interval, const Vector& normal) {
  const Scheme& scheme = Scheme::radau();
  const Orbit here = orbit();
  const Index n = motion.size(), size = Scheme::stages * n, first = interval * Scheme::nodes;
  const Index next = (interval + 1) % here.intervals;
  const double step = here.width(interval) * period();
  const double* const unit = units_.data();
  // Differences from the start keep the digits of a small oscillation about a large mean.
  const auto combined = [&](const Scheme::Weights& weights, Index i) {
    double sum = 0;
    for (Index k = 1; k < Scheme::nodes; ++k) sum += weights[k] * (here.nodes(i, first + k) - here.nodes(i, first));
    return sum;
  };
  RowMatrix& rows = responses_[interval];
  Scheme::clear(n, n + 3, rows);
  for (Index g = 0; g < Scheme::stages; ++g) {
    const Index stage = interval * Scheme::stages + g;
    for (Index i = 0; i < n; ++i) {
      double* const row = &rows(g * n + i, 0);
      const double weight = step / unit[i];
      for (Index k = 0; k < n; ++k) row[g * n + k] = weight * slopes_(i, stage * (n + 1) + k) * unit[k];
      row[size + n] = weight * slopes_(i, stage * (n + 1) + n) * parameter_unit_;
      row[size + n + 1] = weight * rates_(i, stage);
      row[size + n + 2] = row[size + n + 1] - combined(scheme.slopes[g], i) / unit[i];
    }
  }
  RowMatrix& link = cycle_.links[interval];
  sign_ *= scheme.respond(n, n + 3, rows, link);
  if (sign_ == 0) return false;

  for (Index i = 0; i < n; ++i) {
    const double jump = here.nodes(i, first + Scheme::stages) - here.nodes(i, next * Scheme::nodes);
    link(i, n + 2) += jump / unit[i];
    cycle_.borders(1, interval * n + i) += normal[Orbit::first_node + first * n + i] * unit[i];
    for (Index g = 0; g < Scheme::stages; ++g) {
      const double speed = step * rates_(i, interval * Scheme::stages + g) / spreads_[i];
      const std::array weights{scheme.quadrature[g] * speed * unit[i] / spreads_[i],
                               normal[Orbit::first_node + (first + g + 1) * n + i] * unit[i]};
      const double* const response = &rows(g * n + i, size);
      for (Index b = 0; b < 2; ++b) {
        double *const own = &cycle_.borders(b, interval * n), *const shared = &cycle_.borders(b, here.intervals * n);
        for (Index k = 0; k < n; ++k) own[k] -= weights[b] * response[k];
        for (Index k = 0; k < 3; ++k) shared[k] -= weights[b] * response[n + k];
      }
    }
  }
  return true;
}

void Collocation::solve(double constant, double gap, Vector& step) {
  const Index intervals = std::ssize(mesh) - 1, n = motion.size(), size = Scheme::stages * n;
  cycle_.solve(constant, gap, solution_);
  const double* const shared = solution_.data() + intervals * n;
  step.resize(y_.size());
  step[Orbit::parameter] = shared[0] * parameter_unit_;
  step[Orbit::period] = shared[1] * period();
  Eigen::Map<Matrix> nodes(step.data() + Orbit::first_node, n, intervals * Scheme::nodes);
  for (Index j = 0; j < intervals; ++j) {
    const double* const start = solution_.data() + j * n;
    for (Index i = 0; i < n; ++i) {
      nodes(i, j * Scheme::nodes) = start[i] * units_[i];
      for (Index g = 0; g < Scheme::stages; ++g) {
        const double* const response = &responses_[j](g * n + i, size);
        double sum = response[n] * shared[0] + response[n + 1] * shared[1] + response[n + 2] * shared[2];
        for (Index k = 0; k < n; ++k) sum += response[k] * start[k];
        nodes(i, j * Scheme::nodes + g + 1) = -sum * units_[i];
      }
    }
  }
  for (const Index i : face) nodes.row(i).setZero();
}

void Collocation::adapt(CurvePoint& point, Vector& curvature) {
  if (next_mesh.empty()) return;
  Mesh old = std::exchange(mesh, std::exchange(next_mesh, {}));
  CurvePoint moved{resampled(old, point.y, mesh)};
  y_ = moved.y;
  measure();
  scale(moved.scale);
  if (Corrector(*this).correct(moved, resampled(old, point.tangent, mesh), 0.05)) {
    point = std::move(moved);
    curvature = resampled(old, curvature, mesh);
    return;
  }
  mesh = std::move(old);
}

}  // namespace bifold
