#include "bifold/dynamics/proof/bifurcation.hpp"

#include <complex>

#include "bifold/core/support/random.hpp"
#include "bifold/dynamics/proof/crossing_box.hpp"
#include "bifold/dynamics/proof/inertia.hpp"
#include "bifold/dynamics/proof/square_system.hpp"

// Each defining system is f = 0 with f_x q = i omega q. Its Jacobian is regular only if the parameter moves the point
// off the fold, or the eigenvalue across the axis, at a speed that is not 0: Krawczyk's test proves transversality.
// At a branch point the states of an invariant face are held, and their equations, which then read 0 = 0, left out.
// So the branch on the face is exact, and another crosses it by the theorem of Crandall and Rabinowitz.

namespace bifold {
namespace {

constexpr const char* no_exact_branch =
    "no branch through it is seen to solve the equations identically, so the two might only nearly cross";
/// Of the gap to the next eigenvalue: each inverse iteration with this shift gains four digits.
constexpr double shift_off = 1e-4;

using Kind = PointGuess::Kind;

constexpr int inverse_iterations = 4;
constexpr std::size_t most_with_all_mirrors = 10, most_with_isolation = 24;
constexpr double on_face = 1e-9, same_point = 1e-6;

std::vector<Expr> linearised(std::vector<Expr> rates, std::span<const PartialDerivative> entries) {
  for (const PartialDerivative& entry : entries) rates.push_back(entry.value);
  return rates;
}

bool is_in_face(Kind kind) { return kind == Kind::fold || kind == Kind::cusp; }
bool is_branch_point(Kind kind) { return kind == Kind::transcritical || kind == Kind::pitchfork; }

/// On the face x = 0 itself, if(x, a, b) is just b. Smoothness must be shown on a box with the point in its interior.
Intervals neighbourhood(Intervals box) {
  for (Interval& x : box) x = {rounding::next_down(x.lower), rounding::next_up(x.upper)};
  return box;
}

PointProof failure(std::string shortfall) { return {.shortfall = std::move(shortfall)}; }

}  // namespace

BifurcationProver::BifurcationProver(RigorousModel model, std::size_t parameters)
    : system_(std::move(model), parameters),
      entries_(sparse_jacobian(system_.graph, system_.rates, std::span(system_.unknowns).first(system_.size()))),
      linearisation_(system_.graph, system_.unknowns, linearised(system_.rates, entries_)),
      coordinates_(system_.graph, system_.unknowns, system_.coordinates),
      rates_(system_.graph, system_.unknowns, system_.all_rates),
      forms_(system_) {}

std::optional<IntervalMatrix> BifurcationProver::jacobian(const Intervals& point) {
  if (!linearisation_.evaluate(point)) return std::nullopt;
  IntervalMatrix matrix(system_.size());
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    matrix(entries_[k].row, entries_[k].column) += linearisation_[system_.size() + k];
  }
  return matrix;
}

/// The totals fix the states that the level set lacks, so those need no bounds.
Intervals BifurcationProver::in_model(const Intervals& box) const {
  Intervals whole(box.empty() ? 0 : system_.coordinates.size(), Interval::entire());
  for (std::size_t i = 0; i < box.size(); ++i) whole[system_.places[i]] = box[i];
  return whole;
}

Holding BifurcationProver::face_of(const PointGuess& guess) {
  Holding candidates(system_.size());
  for (std::size_t i = 0; i < candidates.size(); ++i) {
    const double x = guess.point[system_.places[i]], whole = std::round(x);
    if (std::abs(x - whole) <= on_face * guess.sizes[system_.places[i]]) candidates[i] = whole;
  }
  return system_.invariant_part(std::move(candidates));
}

std::optional<CriticalMode> BifurcationProver::estimate_mode(const PointGuess& guess, const Holding& face) {
  const std::size_t n = system_.size();
  CriticalMode mode{.pivot = n, .frequency = guess.frequency};
  for (std::size_t i = 0; i < system_.unknowns.size(); ++i) {
    const double computed = guess.point[system_.places[i]];
    mode.point.emplace_back(i < n ? face[i].value_or(computed) : computed);
  }
  const std::optional<IntervalMatrix> slope = jacobian(mode.point);
  const auto inverse =
      slope ? approximate_inverse(shifted(*slope, shift_off * guess.gap, guess.frequency)) : std::nullopt;
  if (!inverse) return std::nullopt;
  Random random;
  Intervals q(2 * n);
  for (std::size_t i = 0; i < n; ++i) q[i] = random.uniform(0.5, 1) * guess.sizes[system_.places[i]];
  for (int k = 0; k < inverse_iterations; ++k) {
    q = *inverse * q;
    for (Interval& entry : q) entry = entry.middle() * shift_off * guess.gap;
    if (!std::ranges::all_of(q, &Interval::is_bounded)) return std::nullopt;
  }

  // The vector of a fold lies in the face, and that of a branch point leaves it.
  const auto entry = [&](std::size_t i) { return std::complex(q[i].lower, q[n + i].lower); };
  double largest = 0;
  for (std::size_t i = 0; i < n; ++i) {
    const double size = std::abs(entry(i)) / guess.sizes[system_.places[i]];
    if (size <= largest || (guess.kind != Kind::hopf && face[i].has_value() != is_branch_point(guess.kind))) continue;
    largest = size;
    mode.pivot = i;
  }
  if (mode.pivot == n) return std::nullopt;
  for (std::size_t i = 0; i < n; ++i) {
    const bool is_zero = is_in_face(guess.kind) && face[i];
    const std::complex ratio = i == mode.pivot ? 1.0 : (is_zero ? 0.0 : entry(i) / entry(mode.pivot));
    mode.vector.real.emplace_back(ratio.real());
    mode.vector.imag.emplace_back(guess.kind == Kind::hopf ? ratio.imag() : 0);
  }
  return mode;
}

bool BifurcationProver::enclose_mode(Kind kind, const Holding& face, CriticalMode& mode) {
  Graph& graph = system_.graph;
  const std::size_t n = system_.size();
  std::vector<Expr> unknowns;
  std::vector<Interval*> targets;
  std::vector<double> start;
  // What is not free stays exactly as it is.
  const auto symbol = [&](Interval& value, bool is_free) {
    if (!is_free) return graph.constant(value.lower);
    targets.push_back(&value);
    start.push_back(value.lower);
    return unknowns.emplace_back(graph.input());
  };
  const auto is_left_out = [&](std::size_t i) { return is_in_face(kind) && face[i]; };
  std::vector<Expr> point, real, imag;
  for (std::size_t i = 0; i < n; ++i) {
    point.push_back(symbol(mode.point[i], !face[i]));
    real.push_back(symbol(mode.vector.real[i], i != mode.pivot && !is_left_out(i)));
    imag.push_back(symbol(mode.vector.imag[i], i != mode.pivot && kind == Kind::hopf));
  }
  for (Interval& parameter : std::span(mode.point).subspan(n)) point.push_back(symbol(parameter, true));
  const Expr omega = symbol(mode.frequency, kind == Kind::hopf);

  const std::span<const Expr> states = std::span(system_.unknowns).first(n);
  const std::vector<Expr> along_real = directional_derivative(graph, system_.rates, states, real);
  const std::vector<Expr> along_imag = directional_derivative(graph, system_.rates, states, imag);
  std::vector<Expr> equations;
  for (std::size_t i = 0; i < n; ++i) {
    if (!face[i]) equations.push_back(system_.rates[i]);
    if (!is_left_out(i)) equations.push_back(graph.add(along_real[i], graph.multiply(omega, imag[i])));
    if (kind == Kind::hopf) equations.push_back(graph.subtract(along_imag[i], graph.multiply(omega, real[i])));
  }
  // At a cusp f_xx[q, q] is f_x h for some h, which is 0 at the pivot. That the whole is regular makes the cubic
  // coefficient not 0, and the two parameters an unfolding.
  Intervals bend(n);
  if (kind == Kind::cusp) {
    std::vector<Expr> h;
    h.reserve(n);
    for (std::size_t i = 0; i < n; ++i) h.push_back(symbol(bend[i], i != mode.pivot && !is_left_out(i)));
    const std::vector<Expr> along = directional_derivative(graph, system_.rates, states, h),
                            twice = directional_derivative(graph, along_real, states, real);
    for (std::size_t i = 0; i < n; ++i) {
      if (!is_left_out(i)) equations.push_back(graph.subtract(twice[i], along[i]));
    }
  }
  equations = graph.substitute(equations, system_.unknowns, point);
  const std::optional<Zero> zero = SquareSystem(graph, equations, unknowns).prove_zero(start);
  if (!zero) return false;
  for (std::size_t k = 0; k < targets.size(); ++k) *targets[k] = zero->enclosure[k];
  return true;
}

// A change of signs that fixes the point and the equations, but not the pivot, turns a simple eigenvector round. The
// quadratic coefficient is then exactly 0.
bool BifurcationProver::has_mirror(const Holding& face, std::size_t pivot) {
  std::vector<std::size_t> zeros;
  for (std::size_t i = 0; i < face.size(); ++i) {
    if (face[i] == 0.0) zeros.push_back(i);
  }
  const unsigned choices = zeros.size() <= most_with_all_mirrors ? 1U << zeros.size() : 1;
  for (unsigned spared = 0; spared < choices; ++spared) {
    std::vector<bool> mirrored(face.size());
    for (std::size_t k = 0; k < zeros.size(); ++k) mirrored[zeros[k]] = spared == 0 || (spared >> k & 1U) == 0;
    if (mirrored[pivot] && system_.is_symmetric(mirrored)) return true;
  }
  return false;
}

// In the mean m and the half difference d of each pair, an exchange is a change of signs, and d = 0 is a face.
PointProof BifurcationProver::prove_in_pairs(const PointGuess& guess,
                                             std::span<const std::array<std::size_t, 2>> pairs) {
  RigorousModel model{.graph = system_.graph,
                      .states = system_.size(),
                      .unknowns = system_.unknowns,
                      .long_numerals = system_.long_numerals};
  Graph& graph = model.graph;
  std::vector<Expr> old = system_.unknowns;
  PointGuess turned{guess.kind, {}, {}, guess.frequency, guess.gap};
  for (const std::size_t place : system_.places) {
    turned.point.push_back(guess.point[place]);
    turned.sizes.push_back(guess.sizes[place]);
  }
  for (const auto [a, b] : pairs) {
    old[a] = graph.add(model.unknowns[a], model.unknowns[b]);
    old[b] = graph.subtract(model.unknowns[a], model.unknowns[b]);
    turned.point[b] = 0;
  }
  model.rates = graph.substitute(system_.rates, system_.unknowns, old);
  for (const auto [a, b] : pairs) {
    const Expr half = graph.constant(0.5), first = model.rates[a], second = model.rates[b];
    model.rates[a] = graph.multiply(half, graph.add(first, second));
    model.rates[b] = graph.multiply(half, graph.subtract(first, second));
  }
  model.residuals = model.rates;
  BifurcationProver inner(std::move(model));
  inner.may_exchange_ = false;
  PointProof proof = inner.prove(turned);
  if (proof.enclosure.empty()) return proof;
  Intervals& x = proof.enclosure;
  for (const auto [a, b] : pairs) std::tie(x[a], x[b]) = std::pair(x[a] + x[b], x[a] - x[b]);
  if (!rates_.evaluate(neighbourhood(x)) || !coordinates_.evaluate(x))
    return failure("the rates may not be smooth there");
  x.resize(coordinates_.size());
  for (std::size_t i = 0; i < x.size(); ++i) x[i] = coordinates_[i];
  // A square that lies well within the turned rectangle.
  Intervals& around = proof.isolation;
  for (const auto [a, b] : pairs) {
    if (around.empty()) break;
    const double radius = 0.45 * std::min(around[a].width(), around[b].width());
    around[a] = around[b] = around[a].middle() + Interval(-radius, radius);
  }
  around = in_model(around);
  return proof;
}

// The states of a pair are equal at the point, and move opposite ways along the other branch.
PointProof BifurcationProver::prove_by_exchange(const PointGuess& guess) {
  const std::size_t n = system_.size();
  PointGuess plain = guess;
  plain.kind = Kind::fold;
  const std::optional<CriticalMode> mode = estimate_mode(plain, Holding(n));
  PointProof proof = failure(no_exact_branch);
  if (!mode) return proof;
  const auto are_partners = [&](std::size_t a, std::size_t b) {
    const double size = guess.sizes[system_.places[a]], first = mode->vector.real[a].lower,
                 second = mode->vector.real[b].lower;
    return std::abs(mode->point[a].lower - mode->point[b].lower) <= same_point * size &&
           std::abs(first + second) <= shift_off * std::abs(first) &&
           std::abs(first) * guess.sizes[system_.places[mode->pivot]] > same_point * size;
  };
  // In a ring a state has several such partners: those that come first are tried, and those that come last.
  for (const bool from_last : {false, true}) {
    std::vector<std::array<std::size_t, 2>> pairs;
    std::vector<bool> is_paired(n);
    for (std::size_t a = 0; a < n; ++a) {
      for (std::size_t k = a + 1; k < n && !is_paired[a]; ++k) {
        const std::size_t b = from_last ? n + a - k : k;
        if (is_paired[b] || !are_partners(a, b)) continue;
        pairs.push_back({a, b});
        is_paired[a] = is_paired[b] = true;
      }
    }
    if (!pairs.empty() && proof.enclosure.empty()) proof = prove_in_pairs(guess, pairs);
  }
  return proof;
}

PointProof BifurcationProver::prove(const PointGuess& guess) {
  const Holding face = face_of(guess);
  if (!is_branch_point(guess.kind)) return prove_on(guess, face);
  const bool has_face = face != Holding(face.size());
  PointProof proof = has_face ? prove_on(guess, face) : failure(no_exact_branch);
  if (!proof.enclosure.empty() || !may_exchange_) return proof;
  PointProof exchanged = prove_by_exchange(guess);
  return has_face && exchanged.enclosure.empty() ? proof : exchanged;
}

PointProof BifurcationProver::prove_on(const PointGuess& guess, const Holding& face) {
  std::optional<CriticalMode> mode = estimate_mode(guess, face);
  const bool is_enclosed = mode && enclose_mode(guess.kind, face, *mode);
  const std::optional<IntervalMatrix> slope = is_enclosed ? jacobian(mode->point) : std::nullopt;
  if (!mode || !slope || !rates_.evaluate(neighbourhood(mode->point)) || !coordinates_.evaluate(mode->point) ||
      (guess.kind == Kind::hopf && mode->frequency.lower <= 0)) {
    return failure("its defining system could not be shown to be smooth and to have a regular solution there");
  }
  PointProof proof{.frequency = mode->frequency};
  for (std::size_t i = 0; i < coordinates_.size(); ++i) {
    proof.enclosure.push_back(coordinates_[i]);
    if (!((coordinates_[i] - guess.point[i]).magnitude() <= same_point * guess.sizes[i])) {
      return failure("the solution of its defining system is not enclosed closely enough to it");
    }
  }

  const IntervalMatrix rest = deflated(*slope, *mode);
  if (rest.size() > 0 && !unstable_eigenvalues(rest)) {
    return failure("its defining system has a regular solution, but another eigenvalue may lie on the axis");
  }
  const std::string shown = "its critical eigenvalue is simple, alone on the axis and crosses it, but ";
  if (guess.kind == Kind::pitchfork && !has_mirror(face, mode->pivot)) {
    return failure(shown + "no change of signs shows that the quadratic coefficient is exactly 0");
  }
  const auto [name, coefficient] = [&] {
    if (guess.kind == Kind::hopf) return std::pair("first Lyapunov", forms_.first_lyapunov(*slope, *mode));
    if (guess.kind == Kind::pitchfork || guess.kind == Kind::cusp)
      return std::pair("cubic", forms_.cubic(*slope, *mode));
    return std::pair("quadratic", forms_.quadratic(*slope, *mode));
  }();
  if (coefficient.is_empty() || coefficient.contains(0.0))
    return failure(shown + "the " + name + " coefficient may be 0");
  proof.is_supercritical = coefficient.upper < 0;
  if (is_branch_point(guess.kind) && system_.size() <= most_with_isolation) {
    std::vector<double> sizes;
    sizes.reserve(system_.places.size());
    for (const std::size_t place : system_.places) sizes.push_back(guess.sizes[place]);
    proof.isolation = in_model(crossing_box(system_, face, *mode, guess.kind == Kind::pitchfork, sizes));
  }
  return proof;
}

}  // namespace bifold
