#include "bifold/core/expression/removable.hpp"

#include <algorithm>
#include <map>

namespace bifold {
namespace {

constexpr std::size_t most_parts = 32;

struct Factor {
  Expr base;
  bool divides;
};

bool is_product(Op op) { return op == Op::multiply || op == Op::divide || op == Op::negate || op == Op::square; }

/// 1 - cos(z), cosh(z) - 1 and their negatives are `sign` times 2 h(z/2)^2.
struct DoubleZero {
  Op h;
  Expr z;
  double sign;
};

std::optional<DoubleZero> double_zero(const Graph& graph, Expr e) {
  const Node& node = graph[e];
  if (node.op != Op::subtract || node.known || (node.a != Graph::one && node.b != Graph::one)) return std::nullopt;
  const double sign = node.a == Graph::one ? 1 : -1;
  const Node& function = graph[sign > 0 ? node.b : node.a];
  if (function.op == Op::cos) return DoubleZero{Op::sin, function.a, sign};
  if (function.op == Op::cosh) return DoubleZero{Op::sinh, function.a, -sign};
  return std::nullopt;
}

std::vector<Factor> factors_of(Graph& graph, Expr product) {
  std::vector<Factor> factors{{product, false}};
  for (std::size_t i = 0; i < factors.size() && factors.size() < most_parts;) {
    if (const auto zero = double_zero(graph, factors[i].base)) {
      const Expr h = graph.apply(zero->h, graph.multiply(graph.constant(0.5), zero->z));
      factors[i].base = graph.multiply(graph.constant(2 * zero->sign), graph.apply(Op::square, h));
    }
    const Node node = graph[factors[i].base];
    if (node.known || !is_product(node.op)) {
      ++i;
      continue;
    }
    factors[i].base = node.a;
    const Expr second = node.op == Op::square ? node.a : node.b;
    factors.push_back(
        {node.op == Op::negate ? graph.constant(-1) : second, factors[i].divides != (node.op == Op::divide)});
  }
  return factors;
}

Expr product_of(Graph& graph, const std::vector<Factor>& factors) {
  Expr above = Graph::one, below = Graph::one;
  for (const auto [base, divides] : factors) (divides ? below : above) = graph.multiply(divides ? below : above, base);
  return graph.divide(above, below);
}

/// An expression as a sum of other nodes with numbers for coefficients; its constant term stands under Graph::one.
std::map<Expr, double> linear_form(const Graph& graph, Expr e) {
  std::map<Expr, double> form;
  std::vector<std::pair<Expr, double>> parts{{e, 1.0}};
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const auto [part, weight] = parts[i];
    const Node& node = graph[part];
    const Op op = parts.size() < most_parts ? node.op : Op::input;
    if (node.known) {
      form[Graph::one] += weight * *graph.value(part);
    } else if (op == Op::add || op == Op::subtract) {
      parts.emplace_back(node.a, weight);
      parts.emplace_back(node.b, op == Op::add ? weight : -weight);
    } else if (op == Op::negate) {
      parts.emplace_back(node.a, -weight);
    } else if (op == Op::multiply && graph[node.a].known) {
      parts.emplace_back(node.b, weight * *graph.value(node.a));
    } else if ((op == Op::multiply || op == Op::divide) && graph[node.b].known) {
      parts.emplace_back(node.a, op == Op::multiply ? weight * *graph.value(node.b) : weight / *graph.value(node.b));
    } else {
      form[part] += weight;
    }
  }
  return form;
}

/// The number c with a = c b, if there is one.
std::optional<double> proportion(const Graph& graph, Expr a, Expr b) {
  if (graph[a].known || graph[b].known) return std::nullopt;
  const auto first = linear_form(graph, a), second = linear_form(graph, b);
  const double ratio = first.rbegin()->second / second.rbegin()->second;
  const bool same = std::ranges::equal(first, second, [&](const auto& x, const auto& y) {
    return x.first == y.first && std::abs(x.second - ratio * y.second) <= 1e-15 * std::abs(x.second);
  });
  return same && ratio != 0 ? std::optional(ratio) : std::nullopt;
}

/// For the logarithm, that is the z of log(1 + z).
bool vanishes_with_argument(Op op) {
  return op == Op::log || op == Op::expm1 || op == Op::sin || op == Op::tan || op == Op::sinh || op == Op::tanh;
}

Expr vanishing_argument(Graph& graph, const Node& h) {
  if (h.op != Op::log) return h.a;
  const Node inner = graph[h.a];
  return inner.op == Op::add && inner.a == Graph::one ? inner.b : graph.subtract(h.a, Graph::one);
}

/// Such a function h at z, over its vanishing argument.
Expr over_argument(Graph& graph, Op h, Expr z) {
  if (h == Op::log) return graph.divide(Graph::one, graph.apply(Op::exprel, graph.apply(Op::log, z)));
  if (h == Op::sin) return graph.apply(Op::sinc, z);
  if (h == Op::tan) return graph.divide(graph.apply(Op::sinc, z), graph.apply(Op::cos, z));
  if (h == Op::expm1) return graph.apply(Op::exprel, z);
  const Expr sinh_over_z = graph.multiply(
      graph.constant(0.5), graph.add(graph.apply(Op::exprel, z), graph.apply(Op::exprel, graph.negate(z))));
  return h == Op::sinh ? sinh_over_z : graph.divide(sinh_over_z, graph.apply(Op::cosh, z));
}

/// With z = g r and a factor c g on the other side of the line from h(z), h(z)/(c g) = r (h(z)/z)/c.
Expr cancel_common_zero(Graph& graph, Expr quotient) {
  std::vector<Factor> factors = factors_of(graph, quotient);
  for (Factor& function : factors) {
    const Node h = graph[function.base];
    if (h.known || !vanishes_with_argument(h.op)) continue;
    std::vector<Factor> argument = factors_of(graph, vanishing_argument(graph, h));
    for (Factor& other : factors) {
      for (Factor& g : argument) {
        if (other.divides == function.divides || g.divides) continue;
        const auto ratio = proportion(graph, other.base, g.base);
        if (!ratio) continue;
        other.base = graph.rounded(*ratio);
        g.base = over_argument(graph, h.op, h.a);
        function.base = product_of(graph, argument);
        return product_of(graph, factors);
      }
    }
  }
  return quotient;
}

/// A multiple zero, as in sin(x)^2/x^2, takes one round for each order.
Expr cancel_common_zeros(Graph& graph, Expr quotient) {
  for (std::size_t round = 0; round < most_parts; ++round) {
    const Expr simpler = cancel_common_zero(graph, quotient);
    if (simpler == quotient) break;
    quotient = simpler;
  }
  return quotient;
}

Expr with_expm1(Graph& graph, Expr e) {
  const Node node = graph[e];
  if (node.op != Op::add && node.op != Op::subtract) return e;
  const double sign = node.op == Op::add ? 1 : -1;
  const Node a = graph[node.a], b = graph[node.b];
  if (a.op == Op::exp && b.exact && graph.value(node.b) == -sign) return graph.apply(Op::expm1, a.a);
  if (b.op == Op::exp && a.exact && graph.value(node.a) == -sign) {
    return graph.multiply(graph.constant(sign), graph.apply(Op::expm1, b.a));
  }
  return e;
}

/// sqrt(x)^2 as x wherever the root is defined: the chain rule would give it the slope 0 times infinity at 0.
Expr without_root(Graph& graph, Expr e) {
  const Node node = graph[e];
  if (node.op != Op::square || graph[node.a].op != Op::sqrt) return e;
  const Expr radicand = graph[node.a].a;
  return graph.apply(Op::select, graph.apply(Op::equal, node.a, node.a), radicand, Graph::zero);
}

}  // namespace

std::vector<Expr> remove_singularities(Graph& graph, std::span<const Expr> roots) {
  std::vector<Expr> image(graph.size(), Graph::zero);
  std::vector<bool> suspect(graph.size(), false);  // has a factor that vanishes with its argument
  for (const Expr e : graph.reachable(roots)) {
    const Node node = graph[e];
    image[e] = e;
    if (node.known || node.op == Op::input) continue;
    const auto mapped = [&](Expr operand) { return graph[operand].known ? operand : image[operand]; };
    const Expr a = mapped(node.a), b = mapped(node.b), c = mapped(node.c);
    if (a != node.a || b != node.b || c != node.c) image[e] = graph.apply(node.op, a, b, c);
    const Expr plain = without_root(graph, image[e]);
    image[e] = with_expm1(graph, plain);
    suspect[e] = image[e] != plain || vanishes_with_argument(node.op) || double_zero(graph, e);
    if (is_product(node.op)) {
      suspect[e] = suspect[node.a] || suspect[node.b];
      if (suspect[e]) image[e] = cancel_common_zeros(graph, image[e]);
    }
  }
  std::vector<Expr> result;
  result.reserve(roots.size());
  for (const Expr root : roots) result.push_back(image[root]);
  return result;
}

}  // namespace bifold
