#include "bifold/dynamics/proof/critical_mode.hpp"

namespace bifold {
namespace {

/// a + factor b
Intervals plus(Intervals a, Interval factor, const Intervals& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += factor * b[i];
  return a;
}

ComplexIntervals plus(const ComplexIntervals& a, double factor, const ComplexIntervals& b) {
  return {plus(a.real, factor, b.real), plus(a.imag, factor, b.imag)};
}

ComplexIntervals solution(const IntervalMatrix& a, const ComplexIntervals& b) {
  Intervals stacked = b.real;
  stacked.insert(stacked.end(), b.imag.begin(), b.imag.end());
  const Intervals x = enclose_solution(a, stacked);
  const auto half = x.begin() + std::ssize(b.real);
  return {{x.begin(), half}, {half, x.end()}};
}

/// Solves (J - i frequency) h + c q = b, where q is the mode and h is 0 at the pivot. There it gives c, which is the
/// component of b along q.
ComplexIntervals split(const IntervalMatrix& jacobian, const CriticalMode& mode, const ComplexIntervals& b) {
  const std::size_t n = jacobian.size(), k = mode.pivot;
  IntervalMatrix a = shifted(jacobian, 0.0, mode.frequency);
  for (std::size_t i = 0; i < n; ++i) {
    a(i, k) = a(n + i, n + k) = mode.vector.real[i];
    a(n + i, k) = mode.vector.imag[i];
    a(i, n + k) = -mode.vector.imag[i];
  }
  return solution(a, b);
}

}  // namespace

IntervalMatrix shifted(const IntervalMatrix& a, Interval real_shift, Interval imag_shift) {
  const std::size_t n = a.size();
  IntervalMatrix doubled(2 * n);
  for (std::size_t i = 0; i < n; ++i) {
    for (std::size_t j = 0; j < n; ++j) doubled(i, j) = doubled(n + i, n + j) = a(i, j) - (i == j ? real_shift : 0.0);
    doubled(i, n + i) = imag_shift;
    doubled(n + i, i) = -imag_shift;
  }
  return doubled;
}

// In a basis in which the critical vectors replace as many unit vectors, the Jacobian is block triangular.
IntervalMatrix deflated(const IntervalMatrix& jacobian, const CriticalMode& mode) {
  const auto& [real, imag] = mode.vector;
  std::vector<std::pair<std::size_t, Intervals>> basis{{mode.pivot, real}};
  if (mode.frequency != 0.0) {
    const std::size_t second = std::ranges::max_element(imag, {}, &Interval::mignitude) - imag.begin();
    const Interval factor = imag[second].contains(0.0) ? Interval::entire() : 1.0 / imag[second];
    basis.emplace_back(second, plus(Intervals(imag.size()), factor, imag));
    basis[0].second = plus(real, -real[second], basis[1].second);
  }
  std::vector<std::size_t> kept;
  for (std::size_t i = 0; i < jacobian.size(); ++i) {
    if (i != basis.front().first && i != basis.back().first) kept.push_back(i);
  }
  IntervalMatrix rest(kept.size());
  for (std::size_t i = 0; i < kept.size(); ++i) {
    for (std::size_t j = 0; j < kept.size(); ++j) {
      rest(i, j) = jacobian(kept[i], kept[j]);
      for (const auto& [row, vector] : basis) rest(i, j) -= vector[kept[i]] * jacobian(row, kept[j]);
    }
  }
  return rest;
}

NormalForms::NormalForms(LevelSet& system) {
  std::vector<Expr> inputs = system.unknowns, derivative = system.rates;
  for (int order = 1; order <= 3; ++order) {
    for (std::size_t i = 0; i < system.size(); ++i) inputs.push_back(system.graph.input());
    derivative = directional_derivative(system.graph, derivative, std::span(inputs).first(system.size()),
                                        std::span(inputs).last(system.size()));
    if (order > 1) tapes_.emplace_back(system.graph, inputs, derivative);
  }
}

ComplexIntervals NormalForms::form(const Intervals& point, const std::vector<ComplexIntervals>& directions) {
  IntervalTape& tape = tapes_[directions.size() - 2];
  ComplexIntervals sum{Intervals(tape.size()), Intervals(tape.size())};
  // Each term takes the real or the imaginary part of each direction, and a factor i for each of the latter.
  for (unsigned term = 0; term < 1U << directions.size(); ++term) {
    Intervals box = point;
    for (std::size_t k = 0; k < directions.size(); ++k) {
      const Intervals& part = (term >> k & 1U) != 0 ? directions[k].imag : directions[k].real;
      box.insert(box.end(), part.begin(), part.end());
    }
    if (!tape.evaluate(box))
      return {Intervals(tape.size(), Interval::entire()), Intervals(tape.size(), Interval::entire())};
    const int power = std::popcount(term);
    Intervals& part = power % 2 == 0 ? sum.real : sum.imag;
    for (std::size_t i = 0; i < tape.size(); ++i) part[i] += power < 2 ? tape[i] : -tape[i];
  }
  return sum;
}

Interval NormalForms::quadratic(const IntervalMatrix& jacobian, const CriticalMode& mode) {
  return split(jacobian, mode, form(mode.point, {mode.vector, mode.vector})).real[mode.pivot];
}

Interval NormalForms::cubic(const IntervalMatrix& jacobian, const CriticalMode& mode) {
  const ComplexIntervals& q = mode.vector;
  ComplexIntervals bend = split(jacobian, mode, form(mode.point, {q, q}));
  bend.real[mode.pivot] = 0.0;
  const ComplexIntervals terms = plus(form(mode.point, {q, q, q}), -3, form(mode.point, {q, bend}));
  return split(jacobian, mode, terms).real[mode.pivot];
}

// Kuznetsov, Elements of Applied Bifurcation Theory, section 5.4.
Interval NormalForms::first_lyapunov(const IntervalMatrix& jacobian, const CriticalMode& mode) {
  const ComplexIntervals& q = mode.vector;
  const ComplexIntervals q_bar{q.real, plus(Intervals(q.imag.size()), -1.0, q.imag)};
  const ComplexIntervals mean = solution(shifted(jacobian, 0.0, 0.0), form(mode.point, {q, q_bar}));
  const ComplexIntervals harmonic = solution(shifted(jacobian, 0.0, 2.0 * mode.frequency), form(mode.point, {q, q}));
  ComplexIntervals terms = plus(form(mode.point, {q, q, q_bar}), -2, form(mode.point, {q, mean}));
  terms = plus(terms, -1, form(mode.point, {q_bar, harmonic}));
  return split(jacobian, mode, terms).real[mode.pivot];
}

}  // namespace bifold
