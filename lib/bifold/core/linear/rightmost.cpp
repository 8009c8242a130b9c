#include "bifold/core/linear/rightmost.hpp"

#include <array>

namespace bifold {
namespace {

/// Of the radius that holds the unstable eigenvalues: near its middle, and no round number, which one might be.
constexpr double first_shift = 0.4567;
/// shift >= nearest_shift * norm, or rounding in the matrix would hide the shift.
constexpr double nearest_shift = 1e-13;
/// An eigenvalue with real part > -critical * shift may hide another behind it, so the search goes on without it.
constexpr double critical = 1e-3;
/// A Ritz pair with residual < converging is worth waiting for.
constexpr double converging = 1e-2;
/// A vector is new if > independent of its length lies outside the locked space: far more than its error.
constexpr double independent = 1e-5;
/// Eigenvalues that differ by <= same_eigenvalue of their size are copies, to the accuracy of Ritz values.
constexpr double same_eigenvalue = 1e-6;
/// Of a Ritz pair's residual. A symmetric matrix's eigenvalue errs by about its square.
constexpr double ritz_tolerance = 1e-9, symmetric_tolerance = 1e-6;
constexpr Index most_locked = 400;
constexpr Index largest_space = 120, largest_optional_space = 44;
/// Stable eigenvalues show a crossing coming. So many are sought, and one more is kept.
constexpr int sought_stable = 3;
/// A rung is to cover distances from the origin within this factor of its shift.
constexpr double rung_width = 3.3;

Index next_dimension(Index dimension) { return dimension + std::max<Index>(4, dimension / 4); }

bool is_lightly_damped(Complex value) { return std::abs(value.real()) < 0.1 * value.imag(); }

Index dimension_of(Complex value) { return value.imag() == 0 ? 1 : 2; }

}  // namespace

void Rightmost::compute(const Jacobian& jacobian, const SpectralBounds& bounds, double error, Spectrum& spectrum) {
  jacobian_ = &jacobian;
  bounds_ = &bounds;
  inward_ = bounds.units.cwiseProduct(jacobian.pattern->mass);
  outward_ = (inward_.array() > 0).select(inward_.cwiseInverse(), 0.0);
  dimension_ = (inward_.array() > 0).count();
  random_ = Random();
  locked_.clear();
  columns_ = 0;
  spectrum.failed = !descend();
  keep_and_report(error, spectrum);
}

bool Rightmost::descend() {
  const double least_shift = nearest_shift * bounds_->norm;
  const Vector scale = (bounds_->units.array() > 0).select(bounds_->units, 1.0);
  reach_ = bounds_->radius;
  shift_ = std::max(first_shift * reach_, least_shift);
  for (rung_ = 0;; ++rung_) {
    if (!solver_.factor(*jacobian_, scale, shift_)) return false;
    for (const WarmStart& start : warm_starts_) {
      if (start.rung == rung_) resume(start);
    }
    const std::optional<double> rest = explore();
    if (!rest) return false;
    if (*rest < 0 || shift_ <= least_shift) return true;
    reach_ = *rest;
    shift_ = std::max(std::max(reach_, shift_ / 100) / rung_width, least_shift);
  }
}

Krylov& Rightmost::start_space(const Vector& start, Index most) {
  if (!space_ || !space_->suits(most, bounds_->is_symmetric)) {
    space_.emplace([this](Vector& x) { apply(x); }, std::max(most, largest_optional_space), bounds_->is_symmetric);
  }
  space_->start(start);
  return *space_;
}

void Rightmost::deflate(Vector& v) const {
  if (columns_ > 0) v.noalias() -= basis_.leftCols(columns_) * (basis_.leftCols(columns_).transpose() * v);
}

void Rightmost::apply(Vector& v) {
  v.array() *= inward_.array();
  solver_.solve(v);
  v.array() *= outward_.array();
  deflate(v);
}

Rightmost::Candidates Rightmost::examine(const Krylov& space, bool wants_leading) const {
  std::vector<std::pair<Complex, Complex>> ranked;
  for (const Complex ritz : space.values()) {
    // The lower Ritz value of a pair gives the upper eigenvalue.
    if (ritz.imag() <= 0 && ritz != 0.0) ranked.emplace_back(eigenvalue(ritz), ritz);
  }
  std::ranges::sort(ranked, std::greater(), [](const auto& pair) { return pair.first.real(); });
  Candidates found;
  int oscillations = 0;
  for (const auto& [value, ritz] : ranked) {
    if (std::abs(value) > 1e9 * std::max(shift_, bounds_->norm)) continue;
    const auto is_ahead = [value = value](Complex other) { return other.real() < 0 && other.real() >= value.real(); };
    Index ahead = 0;
    for (const Locked& other : locked_) ahead += is_ahead(other.value) ? dimension_of(other.value) : 0;
    for (const Krylov::RitzPair& other : found.converged)
      ahead += is_ahead(eigenvalue(other.value)) ? dimension_of(other.value) : 0;
    const bool is_in_rung = std::abs(value) * rung_width >= shift_ && std::abs(value) <= 1.01 * reach_ + shift_;
    const bool is_oscillation = is_lightly_damped(value) && ++oscillations <= sought_stable;
    const bool is_leading = ahead <= sought_stable && (wants_leading || value.real() > -shift_);
    if (value.real() < 0 && !is_leading && !is_oscillation) continue;

    Krylov::RitzPair pair = space.pair(ritz);
    if (pair.residual <= (bounds_->is_symmetric ? symmetric_tolerance : ritz_tolerance)) {
      found.has_critical |= value.real() > -critical * shift_;
      found.dimension += dimension_of(value);
      found.converged.push_back(std::move(pair));
    } else if (value.real() >= 0) {
      found.awaits_critical |= is_in_rung;
    } else {
      found.awaits_stable |=
          (wants_leading && ahead < sought_stable) || (is_oscillation && is_in_rung && pair.residual < converging);
      if (!is_oscillation && oscillations >= sought_stable) break;
      wants_leading = wants_leading && is_oscillation;
    }
  }
  return found;
}

/// Returns by how much the locked space has grown.
Index Rightmost::lock(const Krylov& space, const Candidates& candidates) {
  const Index before = columns_;
  if (basis_.cols() < columns_ + candidates.dimension)
    basis_.conservativeResize(inward_.size(), columns_ + candidates.dimension + 4);
  for (const Krylov::RitzPair& pair : candidates.converged) {
    const Index first = columns_;
    for (Index part = 0; part < dimension_of(pair.value); ++part) {
      Vector v = space.vector(part == 0 ? Vector(pair.coordinates.real()) : Vector(pair.coordinates.imag()));
      const double length = v.norm();
      deflate(v);
      deflate(v);
      // Two copies of one eigenvalue may have given the same vector; another start will find the second.
      if (!(v.norm() > independent * length)) break;
      basis_.col(columns_++) = v.normalized();
    }
    if (columns_ - first < dimension_of(pair.value)) columns_ = first;
    if (columns_ == first) continue;
    const Complex value = eigenvalue(pair.value);
    const double error =
        (bounds_->is_symmetric ? 100 * pair.residual * pair.residual : pair.residual) / std::abs(pair.value);
    locked_.push_back({{value.real(), std::abs(value.imag())}, error + 16 * epsilon * shift_, first, rung_});
  }
  return columns_ - before;
}

void Rightmost::resume(const WarmStart& start) {
  Vector v = (inward_.array() > 0).select(start.vector, 0.0);
  deflate(v);
  const Index most =
      std::min(std::max(largest_optional_space, 20 + 4 * std::ssize(start.values)), dimension_ - columns_);
  if (!(v.norm() > 0.1 * independent) || most < 1) return;
  Index expected = 0;
  for (const Complex value : start.values) expected += dimension_of(value);
  Krylov& space = start_space(v, most);
  for (Index m = std::min(expected + 1, most);; m = std::min(next_dimension(m + 1), most)) {
    if (!space.grow(m)) return;
    const Candidates found = examine(space, true);
    const bool is_content =
        !found.converged.empty() && !found.awaits_critical && !found.awaits_stable && m > expected + 8;
    if (found.dimension < expected && !is_content && m < most) continue;
    lock(space, found);
    return;
  }
}

/// The distance from the origin within which the space does not rule out an unstable eigenvalue; negative if none.
double Rightmost::uncovered(const Krylov& space, double least_gain) const {
  double rest = -1;
  const auto probe = [&](Complex value) {
    if (std::abs(value) > rest && !(space.gain(1.0 / (value - shift_)) >= least_gain)) rest = std::abs(value);
  };
  // With no Ritz value in the half-plane the gain is least on its edge, and there beside a Ritz value.
  for (const Complex ritz : space.values()) {
    const Complex value = eigenvalue(ritz);
    if (value.real() >= 0 && std::abs(value) <= 1.01 * reach_) rest = std::max(rest, std::abs(value));
    if (value.imag() > 0 && value.imag() <= std::min(reach_, bounds_->imaginary)) probe({0, value.imag()});
  }
  for (double radius = reach_; radius > std::max(rest, shift_ / 30);) {
    if (radius <= bounds_->imaginary) probe({0, radius});
    if (radius <= bounds_->real) probe(radius);
    radius *= 0.8;
  }
  if (bounds_->imaginary <= reach_) probe({0, bounds_->imaginary});
  probe(0);
  return rest;
}

/// Works on this rung until it is covered. Returns what is left for the next, or nothing if it cannot be.
std::optional<double> Rightmost::explore() {
  // A random unit vector has less than this gain's inverse along a given direction about once in a thousand times.
  const double sure_gain = 1e3 * std::sqrt(static_cast<double>(dimension_));
  while (columns_ < std::min(most_locked, dimension_)) {
    Vector start = inward_.unaryExpr([&](double unit) { return unit > 0 ? random_.uniform(-1, 1) : 0; });
    deflate(start);
    const Index most = std::min(std::max(largest_space_, largest_optional_space), dimension_ - columns_);
    const bool may_grow = most < std::min(largest_space, dimension_ - columns_);
    Krylov& space = start_space(start, most);
    const Index first = std::min(rung_ < std::ssize(first_dimensions_) ? first_dimensions_[rung_] : 6, most);
    for (Index m = first;; m = std::min(next_dimension(m), most)) {
      if (!space.grow(m)) return std::nullopt;
      double rest = bounds_->radius > 0 ? uncovered(space, sure_gain) : -1;
      // Where transport keeps the gain low along the axis, a lesser one has to do.
      if (m == most && !may_grow && rest * rung_width > shift_) rest = uncovered(space, 100);
      const bool is_covered = rest * rung_width <= shift_;
      const Candidates found = examine(space, rest < 0);
      if (is_covered && (!found.awaits_stable || m >= std::min(largest_optional_space, most))) {
        lock(space, found);
        first_dimensions_.resize(std::max<std::size_t>(first_dimensions_.size(), rung_ + 1), 6);
        first_dimensions_[rung_] = std::clamp<Index>(m == first ? m - 1 : std::min(m, first + 4), 3, largest_space);
        if (rest < 0 || !found.has_critical) return rest;
        break;
      }
      if (found.has_critical && !found.awaits_critical && lock(space, found) > 0) break;
      if (m < most) continue;
      largest_space_ = largest_space;
      if (lock(space, found) == 0 && !may_grow) return std::nullopt;
      break;
    }
  }
  return columns_ == dimension_ ? std::optional(-1.0) : std::nullopt;
}

void Rightmost::keep_and_report(double error, Spectrum& spectrum) {
  std::ranges::sort(locked_, std::greater(), [](const Locked& found) { return found.value.real(); });
  warm_starts_.clear();
  Index stable = 0;
  int oscillations = 0;
  double last = 0;
  for (const Locked& found : locked_) {
    const Complex value = found.value;
    const auto is_copy = [&](Complex other) {
      return std::abs(other - value) <= same_eigenvalue * (std::abs(value) + shift_);
    };
    if (value.real() < 0) {
      const bool is_oscillation = is_lightly_damped(value) && ++oscillations <= sought_stable;
      if (stable > sought_stable && !is_oscillation && std::abs(value.real() - last) > same_eigenvalue * std::abs(last))
        continue;
      stable += dimension_of(value);
      last = value.real();
    }
    const Vector vector = basis_.middleCols(found.column, dimension_of(value)).rowwise().sum();
    const Vector sizes = vector.cwiseAbs();
    const double terms = sizes.cwiseProduct(outward_).dot(jacobian_->magnitudes_times(sizes.cwiseProduct(inward_))) /
                         sizes.squaredNorm();
    // A stiff grid's large entries are constants, which an error in the point does not touch.
    const double noise = found.error + 2 * epsilon * terms + error * std::min(terms, 100 * bounds_->radius);
    spectrum.eigenvalues.push_back({value, noise});
    if (value.imag() != 0) spectrum.eigenvalues.push_back({std::conj(value), noise});

    // One start cannot give two copies of an eigenvalue.
    auto start = std::ranges::find_if(warm_starts_, [&](const WarmStart& other) {
      return other.rung == found.rung && std::ranges::none_of(other.values, is_copy);
    });
    if (start == warm_starts_.end()) start = warm_starts_.insert(start, {found.rung, Vector::Zero(vector.size())});
    start->vector += vector;
    start->values.push_back(value);
  }
}

}  // namespace bifold
