#include "bifold/model/features.hpp"

#include <algorithm>

#include "bifold/core/expression/derivative.hpp"

namespace bifold {

std::vector<Feature> find_features(Graph& graph, std::span<const Expr> rates, std::span<const Expr> unknowns) {
  using enum Feature::Kind;
  using Shape = Operation::Shape;
  const std::vector<bool> varies = graph.dependence(unknowns);
  std::vector<bool> has_sum(graph.size(), false), has_exponential(graph.size(), false);
  std::vector<Feature> features;
  // The exponent in 1 + exp(z) tells all; the sum's relative change would ask for a step for each e-fold.
  const auto add_ratio = [&](Expr e) {
    if (has_sum[e] && !has_exponential[e]) features.push_back({ratio, e});
  };
  for (const Expr e : graph.reachable(rates)) {
    if (!varies[e]) continue;
    const Node node = graph[e];
    has_sum[e] = node.op == Op::add || node.op == Op::subtract || has_sum[node.a] || has_sum[node.b];
    has_exponential[e] = has_exponential[node.a] || has_exponential[node.b];
    switch (operation(node.op).shape) {
      case Shape::arithmetic:
        if (node.op == Op::divide) add_ratio(node.b);
        break;
      case Shape::singular: add_ratio(node.a); break;
      case Shape::exponential: has_exponential[e] = true; [[fallthrough]];
      case Shape::sigmoid: features.push_back({exponent, node.a}); break;
      case Shape::periodic:
      case Shape::wave: features.push_back({angle, node.a}); break;
      case Shape::kink:
      case Shape::jump:
      case Shape::comparison:
        if (node.op != Op::equal) features.push_back({side, graph.subtract(node.a, node.b)});
        break;
      case Shape::stair: features.push_back({stair, e}); break;
      case Shape::leaf:
      case Shape::angle:
      case Shape::choice: break;
    }
  }
  const auto key = [](const Feature& feature) { return std::pair(feature.kind, feature.value); };
  std::ranges::sort(features, {}, key);
  features.erase(std::ranges::unique(features, {}, key).begin(), features.end());
  return features;
}

Expr off_kinks(Graph& graph, Expr rate, Expr input) {
  std::vector<Expr> gaps;
  for (const Feature& feature : find_features(graph, {&rate, 1}, {&input, 1})) {
    if (feature.kind == Feature::Kind::side) gaps.push_back(feature.value);
    if (feature.kind == Feature::Kind::stair) gaps.push_back(graph.subtract(graph[feature.value].a, feature.value));
  }
  // A condition that differs at single points only is no feature.
  for (const Expr e : graph.reachable({&rate, 1})) {
    const Node node = graph[e];
    if (node.op != Op::equal && node.op != Op::select) continue;
    const Expr gap = node.op == Op::equal ? graph.subtract(node.a, node.b) : node.a;
    if (!sparse_jacobian(graph, {&gap, 1}, {&input, 1}).empty()) gaps.push_back(gap);
  }
  for (Expr& gap : gaps) gap = graph.subtract(graph.divide(gap, gap), Graph::one);
  return graph.sum(std::move(gaps));
}

double feature_change(std::span<const Feature> features, const double* from, const double* to) {
  double largest = 0, largest_ratio = 1;
  for (std::size_t i = 0; i < features.size(); ++i) {
    const double a = from[i], b = to[i];
    switch (features[i].kind) {
      case Feature::Kind::ratio:
        // A sum that passes through 0 is a pole or a removable point, which the corrector deals with.
        if (a * b > 0) largest_ratio = std::max({largest_ratio, a / b, b / a});
        break;
      case Feature::Kind::exponent:
        largest = std::max(largest, std::abs(b - a) / (1 + 0.25 * std::min(std::abs(a), std::abs(b))));
        break;
      case Feature::Kind::angle: largest = std::max(largest, 2 * std::abs(b - a)); break;
      default: break;
    }
  }
  return std::max(largest, std::log(largest_ratio));
}

bool crosses_kink(std::span<const Feature> features, const double* from, const double* to) {
  for (std::size_t i = 0; i < features.size(); ++i) {
    if (features[i].kind == Feature::Kind::side && from[i] * to[i] < 0) return true;
    if (features[i].kind == Feature::Kind::stair && from[i] != to[i]) return true;
  }
  return false;
}

}  // namespace bifold
