#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "bifold/core/expression/graph.hpp"
#include "bifold/core/support/random.hpp"

namespace bifold {

/// A function of the parameters.
struct Coefficient {
  double value = 0;
  double magnitude = 0;  ///< What it would be if nothing in it cancelled.
  Expr formula = Graph::zero;
  /// Its change, over epsilon, if each operation erred by a pseudo-random epsilon. Along a chain of eliminations the
  /// worst case doubles at each link, and this keeps `magnitude` to what can really happen.
  double drift = 0;

  [[nodiscard]] bool is_zero() const { return std::abs(value) <= 1e-14 * magnitude; }
};

/// Works on the values of coefficients, and on their formulas too if it has a graph to write them in.
struct CoefficientAlgebra {
  Graph* graph = nullptr;

  [[nodiscard]] Coefficient add(const Coefficient& a, const Coefficient& b) const {
    const double terms = std::abs(a.value) + std::abs(b.value), drift = a.drift + b.drift + jitter(terms);
    return {a.value + b.value, std::min(a.magnitude + b.magnitude, 4 * terms + 10 * std::abs(drift)),
            formula(Op::add, a, b), drift};
  }
  [[nodiscard]] Coefficient multiply(const Coefficient& a, const Coefficient& b) const {
    return {a.value * b.value, std::max(a.magnitude * std::abs(b.value), std::abs(a.value) * b.magnitude),
            formula(Op::multiply, a, b), a.drift * b.value + a.value * b.drift + jitter(a.value * b.value)};
  }
  [[nodiscard]] Coefficient divide(const Coefficient& a, const Coefficient& b) const {
    const double quotient = a.value / b.value;
    return {quotient, a.magnitude / std::abs(b.value), formula(Op::divide, a, b),
            (a.drift - quotient * b.drift) / b.value + jitter(quotient)};
  }
  [[nodiscard]] Coefficient negate(const Coefficient& a) const {
    return {-a.value, a.magnitude, formula(Op::negate, a, {}), -a.drift};
  }

 private:
  [[nodiscard]] static double jitter(double size) {
    return size * Random(std::bit_cast<std::uint64_t>(size)).uniform(-1, 1);
  }
  [[nodiscard]] Expr formula(Op op, const Coefficient& a, const Coefficient& b) const {
    return graph != nullptr ? graph->apply(op, a.formula, b.formula) : Graph::zero;
  }
};

/// In a row, a coefficient times a product of powers of states and of functions of them.
struct Summand {
  std::uint64_t product = 0;  ///< The sum of its factors' hashes times their powers; 0 for a constant.
  Coefficient coefficient;
  int row = 0;
};

struct Expansion {
  std::vector<Summand> terms;  ///< Sorted by product.
  /// The roots, and after them one row 0 = sum - z for each long sum that is used often and so got a name z.
  int rows = 0;
};

/// Multiplies out the roots. `variable` marks the nodes that are no coefficients, and `values` holds the others'.
[[nodiscard]] Expansion expand(const Graph& graph, std::span<const Expr> roots, const std::vector<bool>& variable,
                               std::span<const double> values, CoefficientAlgebra algebra);

}  // namespace bifold
