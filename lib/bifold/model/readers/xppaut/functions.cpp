#include "bifold/model/readers/xppaut/functions.hpp"

#include <algorithm>
#include <array>
#include <boost/math/quadrature/gauss.hpp>
#include <numbers>

namespace bifold::xppaut {
namespace {

using Arguments = std::span<const Expr>;
using std::numbers::pi;

Expr scaled(Graph& g, double factor, Expr e) { return g.multiply(g.rounded(factor), e); }
Expr is_negative(Graph& g, Expr e) { return g.apply(Op::less, e, Graph::zero); }

Expr heaviside(Graph& g, Arguments x) { return g.apply(Op::less_equal, Graph::zero, x[0]); }
Expr floor(Graph& g, Arguments x) { return g.apply(Op::floor, x[0]); }
Expr erfc(Graph& g, Arguments x) { return g.subtract(Graph::one, g.apply(Op::erf, x[0])); }

/// C's fmod, plus the divisor where that is negative.
Expr modulo(Graph& g, Arguments x) {
  const Expr size = g.apply(Op::abs, x[1]);
  const Expr least = g.subtract(x[0], g.multiply(size, g.apply(Op::floor, g.divide(x[0], size))));
  if (g.value(x[1]) > 0.0) return least;
  const Expr is_shifted = g.multiply(is_negative(g, x[0]), g.apply(Op::less, Graph::zero, least));
  return g.apply(Op::select, is_negative(g, x[1]), g.add(least, g.multiply(is_shifted, g.add(x[1], x[1]))), least);
}

/// For x > 0: Stirling's series at x + 12, where its remainder is below rounding, brought back by Γ(x + 1) = x Γ(x).
Expr positive_log_gamma(Graph& g, Expr x) {
  constexpr int shift = 12;
  const Expr z = g.add(x, g.constant(shift)), inverse_square = g.divide(Graph::one, g.multiply(z, z));
  Expr series = Graph::zero;
  for (const double c : {-691.0 / 360360, 1.0 / 1188, -1.0 / 1680, 1.0 / 1260, -1.0 / 360, 1.0 / 12}) {
    series = g.add(g.multiply(series, inverse_square), g.rounded(c));
  }
  std::vector terms{g.multiply(g.subtract(z, g.constant(0.5)), g.apply(Op::log, z)), g.negate(z),
                    g.rounded(std::log(2 * pi) / 2), g.divide(series, z)};
  for (int k = 0; k < shift; ++k) terms.push_back(g.negate(g.apply(Op::log, g.add(x, g.constant(k)))));
  return g.sum(std::move(terms));
}

/// log |Γ(x)|, by Γ(x) Γ(1 - x) = π/sin(πx) where x is negative.
Expr log_gamma(Graph& g, Arguments x) {
  const Expr sine = g.apply(Op::abs, g.apply(Op::sin, scaled(g, pi, x[0])));
  const Expr reflected =
      g.subtract(g.apply(Op::log, g.divide(g.rounded(pi), sine)), positive_log_gamma(g, g.subtract(Graph::one, x[0])));
  return g.apply(Op::select, is_negative(g, x[0]), reflected, positive_log_gamma(g, x[0]));
}

/// The integral over [0, 1], by Gauss's rule on four panels.
template <typename Integrand>
Expr integral(Graph& g, Integrand integrand) {
  using Rule = boost::math::quadrature::gauss<double, 20>;
  constexpr int panels = 4;
  std::vector<Expr> terms;
  for (int panel = 0; panel < panels; ++panel) {
    for (std::size_t k = 0; k < Rule::abscissa().size(); ++k) {
      for (const double node : {-Rule::abscissa()[k], Rule::abscissa()[k]}) {
        terms.push_back(scaled(g, Rule::weights()[k] / (2 * panels), integrand((panel + (1 + node) / 2) / panels)));
      }
    }
  }
  return g.sum(std::move(terms));
}

/// Hankel's expansion of J_n(x) for large x; that of Y_n(x) lags by a quarter turn.
Expr far_bessel(Graph& g, double n, Expr x, double lag) {
  std::vector<Expr> terms;
  double coefficient = std::sqrt(2 / pi);
  Expr power = g.divide(Graph::one, g.apply(Op::sqrt, x));
  for (int k = 0; k < 18; ++k) {
    const Expr phase = g.add(x, g.rounded((k - n - 0.5 - lag) * pi / 2));
    terms.push_back(g.multiply(scaled(g, coefficient, power), g.apply(Op::cos, phase)));
    coefficient *= (4 * n * n - (2 * k + 1) * (2 * k + 1)) / (8 * (k + 1));
    power = g.divide(power, x);
  }
  return g.sum(std::move(terms));
}

/// The mean over θ in [0, π] of wave(x sin θ - n θ).
Expr bessel_integral(Graph& g, Op wave, double n, Expr x) {
  return integral(
      g, [&](double s) { return g.apply(wave, g.subtract(scaled(g, std::sin(pi * s), x), g.rounded(n * pi * s))); });
}

Expr is_near(Graph& g, Expr x) { return g.apply(Op::less, x, g.constant(30)); }

Expr bessel_j(Graph& g, Arguments x) {
  const double n = *g.value(x[0]);
  const Expr size = g.apply(Op::abs, x[1]), parity = std::fmod(n, 2) == 0 ? Graph::one : g.apply(Op::sign, x[1]);
  return g.apply(Op::select, is_near(g, size), bessel_integral(g, Op::cos, n, x[1]),
                 g.multiply(parity, far_bessel(g, n, size, 0)));
}

/// Schläfli's integral, whose tail (e^nt + (-1)^n e^-nt) e^(-x sinh t) is cut where it falls below rounding.
Expr bessel_y(Graph& g, Arguments x) {
  const double n = *g.value(x[0]);
  const Expr cut = g.apply(Op::log, g.add(g.constant(2), g.divide(g.constant(80 + 8 * n), x[1])));
  const Expr tail = integral(g, [&](double s) {
    const Expr t = scaled(g, s, cut);
    const Expr growth = g.apply(std::fmod(n, 2) == 0 ? Op::cosh : Op::sinh, g.multiply(x[0], t));
    return g.multiply(growth, g.apply(Op::exp, g.negate(g.multiply(x[1], g.apply(Op::sinh, t)))));
  });
  const Expr near = g.subtract(bessel_integral(g, Op::sin, n, x[1]), g.multiply(scaled(g, 2 / pi, cut), tail));
  return g.apply(Op::select, is_near(g, x[1]), near, far_bessel(g, n, x[1], 1));
}

constexpr auto own = std::to_array<Builtin>({
    {"heav", 1, heaviside},
    {"flr", 1, floor},
    {"mod", 2, modulo},
    {"erfc", 1, erfc},
    {"lgamma", 1, log_gamma},
    {"besselj", 2, bessel_j},
    {"bessely", 2, bessel_y},
});

}  // namespace

const Builtin* find_function(std::string_view name) {
  for (const std::span<const Builtin> table : {std::span<const Builtin>(own), builtins()}) {
    const auto found = std::ranges::find(table, name, &Builtin::name);
    if (found != table.end() && found->arguments > 0) return &*found;
  }
  return nullptr;
}

}  // namespace bifold::xppaut
