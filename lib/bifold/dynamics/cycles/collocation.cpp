#include "bifold/dynamics/cycles/collocation.hpp"

#include "bifold/core/continuation/corrector.hpp"

namespace bifold {

Collocation::Collocation(ReducedField& reduced, InvariantFace face, double tolerance)
    : reduced(reduced),
      face(std::move(face)),
      tolerance_(tolerance),
      box_{Vector::Constant(1, reduced.field.spans()[0].lower), Vector::Constant(1, reduced.field.spans()[0].upper)} {}

Collocation Collocation::with_tolerance(double tolerance) const {
  Collocation other(reduced, face, tolerance);
  other.fineness = fineness;
  return other;
}

bool Collocation::linearise(const Vector& y) {
  y_ = y;
  const Orbit here = orbit();
  if (!(here.times.tail(here.intervals).array() > here.times.head(here.intervals).array()).all()) return false;
  stages_.resize(reduced.size(), here.intervals * Scheme::stages);
  for (Index j = 0; j < here.intervals; ++j)
    std::copy_n(here.nodes.col(j * Scheme::nodes + 1).data(), Scheme::stages * reduced.size(),
                &stages_(0, j * Scheme::stages));
  if (!reduced.evaluate(stages_, parameter(), rates_, slopes_)) return false;
  features_ = reduced.features();
  measure();
  return true;
}

void Collocation::measure() {
  const Orbit here = orbit();
  const Index n = reduced.size();
  const Vector least = here.nodes.rowwise().minCoeff(), greatest = here.nodes.rowwise().maxCoeff();
  const Vector middle = (least + greatest) / 2;
  reduced.field.linearise(reduced.whole(middle.data(), parameter()));
  reduced.field.scale(field_scale_);
  parameter_unit_ = field_scale_[reduced.field.states()];
  Vector sizes = field_scale_(reduced.free);
  for (Index i = 0; i < n; ++i) sizes[i] = reduced.is_logarithmic[i] != 0 ? 1 : sizes[i];
  amplitude_ = (greatest - least).cwiseQuotient(sizes).maxCoeff();
  spreads_ = (greatest - least).cwiseMax(std::clamp(0.3 * amplitude_, 0.02, 0.3) * sizes);
  units_ = spreads_;
  for (Index i = 0; i < n; ++i) units_[i] = reduced.is_logarithmic[i] != 0 ? std::min(units_[i], 4.0) : units_[i];
  // An even mesh is kept even. Its orbit is nearly harmonic, and may be too weakly isolated to bear a needless move.
  const auto durations = here.times.tail(here.intervals) - here.times.head(here.intervals);
  cycle_.freedom = std::clamp(0.5 * std::log2(durations.maxCoeff() / durations.minCoeff() / 2), 0.0, 2.0);
}

// A unit of length changes the orbit by about half its range, in the mean over nodes and states. The mesh is no part of
// the orbit, and has no length.
void Collocation::scale(Vector& scale) {
  const Orbit here = orbit();
  scale.resize(y_.size());
  scale << parameter_unit_, period(), (0.5 * std::sqrt(here.nodes.size()) * spreads_).replicate(here.nodes.cols(), 1),
      Vector::Constant(here.times.size(), infinity);
}

Matrix Collocation::middle_slopes(Index interval) const {
  const Index n = reduced.size(), stage = interval * Scheme::stages + Scheme::stages / 2;
  return units_.cwiseInverse().asDiagonal() * slopes_.middleCols(stage * (n + 1), n) * units_.asDiagonal();
}

double Collocation::divergence(Index interval) const {
  const Index n = reduced.size();
  double sum = 0;
  for (Index g = 0; g < Scheme::stages; ++g) {
    sum += Scheme::radau().quadrature[g] * slopes_.middleCols((interval * Scheme::stages + g) * (n + 1), n).trace();
  }
  return sum * orbit().duration(interval);
}

const double* Collocation::features_at(Index interval, Index node) const {
  return features_.data() +
         features_.rows() * ((interval * Scheme::stages + node + features_.cols() - 1) % features_.cols());
}

double Collocation::feature_change(Index interval) const {
  const auto& features = reduced.field.equations().features();
  const auto change = [&](Index from, Index to) {
    return bifold::feature_change(features, features_at(interval, from), features_at(interval, to));
  };
  return features.empty() ? 0 : change(0, 2) + change(2, 3) + change(3, Scheme::stages);
}

bool Collocation::has_kink(Index interval) const {
  return crosses_kink(reduced.field.equations().features(), features_at(interval, 0),
                      features_at(interval, Scheme::stages));
}

bool Collocation::factor(const Vector& normal, const Vector& /*scale*/) {
  const Index intervals = orbit().intervals;
  work_ += intervals;
  responses_.resize(intervals);
  cycle_.links.resize(intervals);
  for (Index j = 0; j < intervals; ++j) {
    if (!condense(j)) return false;
  }
  set_borders(normal);
  return cycle_.factor();
}

/// The phase condition and the hyperplane, as sums over the mesh points. Where the mesh is free to slide along the
/// orbit, which is no progress, the hyperplane counts only what is across the flow.
void Collocation::set_borders(const Vector& normal) {
  const Orbit here = orbit();
  const Index n = reduced.size();
  const double sliding = std::min(cycle_.freedom, 1.0);
  RowMatrix& borders = cycle_.borders;
  borders.setZero(2, here.intervals * (n + 1) + 3);
  borders.row(1).tail(3) << normal[Orbit::period] * period(), normal[Orbit::parameter] * parameter_unit_, 0;
  for (Index j = 0; j < here.intervals; ++j) {
    Eigen::Map<Vector> flow(&borders(0, j * (n + 1)), n), across(&borders(1, j * (n + 1)), n);
    flow = cycle_.links[(j > 0 ? j : here.intervals) - 1].col(n);
    across = Scheme::nodes * normal.segment(Orbit::first_node + j * Scheme::nodes * n, n).cwiseProduct(units_);
    if (const double square = flow.squaredNorm(); square > 0) across -= sliding * across.dot(flow) / square * flow;
    borders(1, j * (n + 1) + n) = normal[Orbit::period] * cycle_.freedom * here.duration(j);
  }
}

/// Expresses the stages' updates by that of the interval's start, of its duration and of the parameter, in their units.
bool Collocation::condense(Index interval) {
  const Scheme& scheme = Scheme::radau();
  const Orbit here = orbit();
  const Index n = reduced.size(), size = Scheme::stages * n, first = interval * Scheme::nodes;
  const Index next = (interval + 1) % here.intervals;
  const double step = here.duration(interval);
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
      row[size + n] = weight * rates_(i, stage);
      row[size + n + 1] = weight * slopes_(i, stage * (n + 1) + n) * parameter_unit_;
      row[size + n + 2] = weight * rates_(i, stage) - combined(scheme.slopes[g], i) / unit[i];
    }
  }
  RowMatrix& link = cycle_.links[interval];
  if (!scheme.respond(n, n + 3, rows, link)) return false;
  for (Index i = 0; i < n; ++i)
    link(i, n + 2) += (here.nodes(i, first + Scheme::stages) - here.nodes(i, next * Scheme::nodes)) / unit[i];
  return true;
}

void Collocation::solve(double constant, double gap, Vector& step) {
  const Orbit here = orbit();
  const Index n = reduced.size(), size = Scheme::stages * n;
  cycle_.solve(constant, gap, solution_);
  const double common = solution_.tail(3)[0], shift = solution_.tail(3)[1];
  step.resize(y_.size());
  Eigen::Map<Matrix> nodes(step.data() + Orbit::first_node, n, here.nodes.cols());
  auto times = step.tail(here.times.size());
  times[0] = 0;
  for (Index j = 0; j < here.intervals; ++j) {
    const double* const start = solution_.data() + j * (n + 1);
    const double stretch = common + cycle_.freedom * start[n];
    times[j + 1] = times[j] + stretch * here.duration(j);
    for (Index i = 0; i < n; ++i) {
      nodes(i, j * Scheme::nodes) = start[i] * units_[i];
      for (Index g = 0; g < Scheme::stages; ++g) {
        const double* const response = &responses_[j](g * n + i, size);
        double sum = response[n] * stretch + response[n + 1] * shift + response[n + 2] * constant;
        for (Index k = 0; k < n; ++k) sum += response[k] * start[k];
        nodes(i, j * Scheme::nodes + g + 1) = -sum * units_[i];
      }
    }
  }
  step[Orbit::parameter] = shift * parameter_unit_;
  step[Orbit::period] = times[here.intervals];
  for (const Index i : face) nodes.row(i).setZero();
}

void Collocation::adapt(CurvePoint& point, Vector& curvature) {
  if (next_mesh.empty()) return;
  const Mesh mesh = std::exchange(next_mesh, {});
  const Orbit old(reduced.size(), point.y);
  CurvePoint moved{old.resampled(point.y, mesh)};
  y_ = moved.y;
  measure();
  scale(moved.scale);
  if (!Corrector(*this).correct(moved, old.resampled(point.tangent, mesh), 0.05)) return;
  curvature = old.resampled(curvature, mesh);
  point = std::move(moved);
}

}  // namespace bifold
