#include "bifold/dynamics/cycles/multipliers.hpp"

#include "bifold/dynamics/cycles/product.hpp"

namespace bifold {
namespace {

/// The error of a logarithm for each e-fold of growth along the orbit.
constexpr double noise_of_growth = 1e-9, noise_of_canard = 1e-4;
/// The e-folds of decay that one step renders to a part in a thousand. An interval with more is cut into parts.
constexpr double most_decay = 4;
/// Beyond so many parts, a decay is only rendered as strong. That will not do where growth elsewhere might outweigh it.
constexpr double most_parts = 16, harmless_growth = 20;
/// The scheme itself damps an oscillation by up to a tenth of this in each period, unseen by the trivial multiplier.
constexpr double least_noise = 3e-7;

/// Transfer matrices across the flow, each between orthonormal bases whose first vector is the flow's direction.
class Transversal {
 public:
  explicit Transversal(const Vector& flow) : mirror_(mirror_of(flow)), flow_(flow.normalized()) {}

  /// `flow` is the true direction at the step's end; without it, the step carries the last one on.
  void add(Matrix step, const Vector* flow) {
    const Index n = step.rows();
    flow_ = flow != nullptr ? flow->normalized() : Vector(step.lazyProduct(flow_).normalized());
    work_ = step.lazyProduct(mirror_);
    step -= work_.lazyProduct(mirror_.transpose());
    mirror_ = mirror_of(flow_);
    work_ = step.transpose().lazyProduct(mirror_);
    step -= mirror_.lazyProduct(work_.transpose());
    log_trivial += std::log(std::abs(step(0, 0)));
    leak = std::max(leak, step.col(0).tail(n - 1).norm() / std::abs(step(0, 0)));
    factors.emplace_back(step.bottomRightCorner(n - 1, n - 1));
  }

  std::vector<Matrix> factors;
  double log_trivial = 0;
  double leak = 0;  ///< The largest angle by which a step misses the flow's direction.

 private:
  /// I - mirror mirror' takes the direction to the first axis.
  static Vector mirror_of(const Vector& direction) {
    Vector mirror = direction.normalized();
    mirror[0] += std::copysign(1.0, mirror[0]);
    return mirror / std::sqrt(std::abs(mirror[0]));
  }

  Vector mirror_, flow_, work_;
};

/// The fraction of an interval at which a kink of the rates lies.
double kink_in(Collocation& system, Index interval) {
  VectorField& field = system.reduced.field;
  const auto features_at = [&](double fraction) {
    Vector x;
    system.orbit().combine(interval, Scheme::radau().at(fraction), x);
    field.linearise(system.reduced.whole(x.data(), system.parameter()));
    return field.features();
  };
  const Vector first = features_at(0);
  double low = 0, high = 1;
  for (int halving = 0; halving < 26; ++halving) {
    const double middle = (low + high) / 2;
    (crosses_kink(field.equations().features(), first.data(), features_at(middle).data()) ? high : low) = middle;
  }
  return low;
}

/// Solves the variational equation between the cuts of an interval, and returns the integral of the trace; NaN if that
/// fails. `flow` is the direction at its end.
double add_in_parts(Collocation& system, Index interval, const std::vector<double>& cuts, const Vector& flow,
                    Transversal& transversal) {
  const Scheme& scheme = Scheme::radau();
  const Orbit orbit = system.orbit();
  const Index n = system.reduced.size(), parts = std::ssize(cuts) - 1;
  Matrix states(n, parts * Scheme::stages), rates, slopes;
  Vector x;
  for (Index part = 0; part < parts; ++part) {
    for (Index g = 0; g < Scheme::stages; ++g) {
      orbit.combine(interval, scheme.at(std::lerp(cuts[part], cuts[part + 1], scheme.places[g + 1])), x);
      states.col(part * Scheme::stages + g) = x;
    }
  }
  if (!system.reduced.evaluate(states, system.parameter(), rates, slopes)) return not_a_number;
  const Vector& unit = system.units();
  RowMatrix rows, step;
  double divergence = 0;
  for (Index part = 0; part < parts; ++part) {
    const double duration = (cuts[part + 1] - cuts[part]) * orbit.duration(interval);
    Scheme::clear(n, n, rows);
    for (Index g = 0; g < Scheme::stages; ++g) {
      const Index first = (part * Scheme::stages + g) * (n + 1);
      divergence += duration * scheme.quadrature[g] * slopes.middleCols(first, n).trace();
      for (Index i = 0; i < n; ++i) {
        for (Index k = 0; k < n; ++k) rows(g * n + i, g * n + k) = duration * slopes(i, first + k) * unit[k] / unit[i];
      }
    }
    if (!scheme.respond(n, n, rows, step)) return not_a_number;
    transversal.add(step, part + 1 == parts ? &flow : nullptr);
  }
  return divergence;
}

}  // namespace

Multipliers floquet_multipliers(Collocation& system, const MeshError& mesh_error) {
  const Orbit orbit = system.orbit();
  // The polynomial's slope, which a stiff f(x) would give with its errors magnified.
  const auto flow_after = [&](Index interval) {
    Vector slope;
    orbit.combine(interval, Scheme::radau().slopes.back(), slope);
    return Vector(slope.cwiseQuotient(system.units()));
  };
  Multipliers result{{.failed = true}, infinity};
  Transversal transversal(flow_after(orbit.intervals - 1));
  const bool is_planar = system.reduced.size() == 2, has_canard = mesh_error.growth > harmless_growth;
  bool is_understated = false;
  double divergence = 0;
  for (Index j = 0; j < orbit.intervals; ++j) {
    const Vector flow = flow_after(j);
    // The fastest decay need only stay the fastest, since Liouville's formula gives its multiplier.
    const double decay =
        has_canard ? mesh_error.stiffness[j] : std::max(mesh_error.lesser_stiffness[j], mesh_error.stiffness[j] / 3);
    is_understated |= mesh_error.stiffness[j] > most_decay;
    const bool is_mild = decay <= most_decay || is_planar, has_kink = system.has_kink(j);
    if (is_mild && !has_kink) {
      divergence += system.divergence(j);
      transversal.add(system.transfer(j), &flow);
      continue;
    }
    const double affordable =
        std::max(most_parts, has_canard ? 10 * mesh_error.fastest_growth * orbit.width(j) / most_decay : 0);
    const double parts = is_mild ? 1 : std::ceil(std::min(decay / most_decay, affordable));
    if (!(parts < 1e5)) return result;
    std::vector<double> cuts;
    for (int k = 0; k <= static_cast<int>(parts); ++k) cuts.push_back(k / parts);
    // The slopes jump at a kink, which no polynomial follows.
    if (has_kink) cuts.push_back(kink_in(system, j));
    std::ranges::sort(cuts);
    divergence += add_in_parts(system, j, cuts, flow, transversal);
    if (std::isnan(divergence)) return result;
  }
  result.trivial_error = std::abs(std::expm1(transversal.log_trivial));
  const auto logarithms = log_eigenvalues_of_product(transversal.factors);
  if (!logarithms) return result;
  const double doubt = std::max(result.trivial_error, 0.1 * transversal.leak);
  const double damping = least_noise / std::min(std::pow(system.fineness, Scheme::order), 1e4);
  for (const Complex value : *logarithms)
    result.logarithms.eigenvalues.push_back(
        {value, 3 * doubt + (has_canard ? noise_of_canard : noise_of_growth) * mesh_error.growth + damping});
  result.logarithms.sort();
  // By Liouville's formula the logarithms add up to the divergence, which gives the last one however small it is.
  std::vector<Eigenvalue>& all = result.logarithms.eigenvalues;
  if (is_planar ||
      (is_understated && all.back().value.real() < std::min(all.end()[-2].value.real(), 0.0) - most_decay)) {
    double rest = divergence;
    for (std::size_t k = 0; k + 1 < all.size(); ++k) rest -= all[k].value.real();
    all.back().value = {rest, is_planar ? 0 : all.back().value.imag()};
    result.logarithms.sort();
  }
  result.logarithms.failed = !(doubt <= largest_trusted_error);
  return result;
}

}  // namespace bifold
