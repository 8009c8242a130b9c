#include "bifold/model/sizes.hpp"

#include <Eigen/IterativeLinearSolvers>
#include <algorithm>

// Each part of a rate is taken for a power law, log|part| = offset + sum of exponent * log|unknown|. Two parts that are
// added should be of one size, and the argument of exp or sin of size 1. These are linear equations for the logarithms
// of the sizes, which are solved by least squares.

namespace bifold {
namespace {

/// Exponents have cancelled if |sum| <= no_exponent.
constexpr double no_exponent = 1e-9;
constexpr int most_exponents = 8;
constexpr std::size_t sampled_elements = 4;
constexpr double widest_spread = 46;  // twenty decades
/// A balance that misses by more e-folds than this adds a scale of its own, and pulls no harder on the typical one.
constexpr double outlying = 3;
/// The terms of a sum that are each compared with the next that is added.
constexpr std::size_t most_terms = 6;

struct PowerLaw {
  enum class Kind { zero, definite, vague };  // vague: a difference of neighbours in an array, of no telling size
  Kind kind = Kind::zero;
  int count = 0;
  double offset = 0;
  std::array<std::pair<int, double>, most_exponents> exponents{};

  [[nodiscard]] std::span<const std::pair<int, double>> terms() const {
    return {exponents.data(), exponents.data() + count};
  }
};

PowerLaw constant_law(double value) {
  if (value == 0 || !std::isfinite(value)) return {};
  return {.kind = PowerLaw::Kind::definite, .offset = std::log(std::abs(value))};
}

/// a^p b^q
PowerLaw product(const PowerLaw& a, double p, const PowerLaw& b, double q) {
  if (a.kind == PowerLaw::Kind::zero || b.kind == PowerLaw::Kind::zero) return {};
  PowerLaw result{.kind = std::max(a.kind, b.kind), .offset = p * a.offset + q * b.offset};
  for (const auto& [law, power] : {std::pair(&a, p), std::pair(&b, q)}) {
    for (const auto& [group, exponent] : law->terms()) {
      int k = 0;
      while (k < result.count && result.exponents[k].first != group) ++k;
      if (k == most_exponents) return {.kind = PowerLaw::Kind::vague};
      result.exponents[k] = {group, result.exponents[k].second + power * exponent};
      result.count = std::max(result.count, k + 1);
      if (std::abs(result.exponents[k].second) > no_exponent) continue;
      result.exponents[k] = result.exponents[--result.count];
      result.exponents[result.count] = {};
    }
  }
  return result;
}

class Balances {
 public:
  explicit Balances(std::vector<double> group_sizes) : group_sizes_(std::move(group_sizes)) {}

  /// Asks that a law have size 1.
  void add(const PowerLaw& law) {
    if (law.kind == PowerLaw::Kind::definite && law.count > 0) laws_.push_back(law);
  }
  /// A hint, which gives way to the equations where they disagree.
  void anchor(int group, double value) {
    add(product(unknown(group), 1, constant_law(value), -1));
    hints_ = laws_.size();
  }

  /// The single terms of a node, from those of its operands. Any two that are added may balance somewhere, though a
  /// third keeps them from being typical.
  std::vector<PowerLaw> terms(const Node& node, const PowerLaw& whole, const std::vector<PowerLaw>& a,
                              const std::vector<PowerLaw>& b) {
    std::vector<PowerLaw> all;
    const bool is_sum = node.op == Op::add || node.op == Op::subtract;
    for (const PowerLaw& first : a) {
      for (const PowerLaw& second : b) {
        if (node.op == Op::multiply || node.op == Op::divide)
          all.push_back(product(first, 1, second, node.op == Op::divide ? -1 : 1));
        if (is_sum && a.size() + b.size() > 2) pairs_.push_back(product(first, 1, second, -1));
      }
    }
    if (is_sum || node.op == Op::negate) all = a;
    if (is_sum) all.insert(all.end(), b.begin(), b.end());
    all.resize(std::min(all.size(), most_terms));
    return all.empty() || whole.kind != PowerLaw::Kind::definite ? std::vector{whole} : all;
  }
  [[nodiscard]] static PowerLaw unknown(int group) {
    return {.kind = PowerLaw::Kind::definite, .count = 1, .exponents = {{{group, 1.0}}}};
  }

  /// The law of a node from those of its operands; `values` holds each node's value at the initial point.
  PowerLaw visit(Expr e, const Node& node, const PowerLaw& a, const PowerLaw& b, const PowerLaw& c,
                 std::span<const double> values) {
    const PowerLaw unit = constant_law(1);
    switch (node.op) {
      case Op::negate:
      case Op::abs:
      case Op::floor: return a;
      case Op::square: return product(a, 1, a, 1);
      case Op::sqrt: return product(a, 0.5, unit, 0);
      case Op::power: return std::isfinite(values[node.b]) ? product(a, values[node.b], unit, 0) : unit;
      case Op::multiply: return product(a, 1, b, 1);
      case Op::divide: return product(a, 1, b, -1);
      case Op::add:
      case Op::subtract:
      case Op::min:
      case Op::max: return sum(a, b, node.op == Op::subtract);
      case Op::select: return sum(b, c, false);
      case Op::less:
      case Op::less_equal:
      case Op::equal:
      case Op::atan2: add(product(a, 1, b, -1)); return unit;
      case Op::sign: return unit;
      case Op::constant:
      case Op::input:
      case Op::exp:
      case Op::expm1:
      case Op::log:
      case Op::sin:
      case Op::cos:
      case Op::tan:
      case Op::asin:
      case Op::acos:
      case Op::atan:
      case Op::sinh:
      case Op::cosh:
      case Op::tanh:
      case Op::erf:
      case Op::exprel:
      case Op::sinc: add(a);
    }
    // An Arrhenius factor is nowhere near 1, and the initial point tells how far from it.
    const bool is_telling = node.op == Op::exp && std::abs(values[node.a]) < 60 && values[node.a] < -10;
    return is_telling ? constant_law(values[e]) : unit;
  }

  /// Conjugate gradients start from 0, so a size which nothing fixes comes out as 1.
  [[nodiscard]] Vector solve() const {
    std::vector<Eigen::Triplet<double>> entries;
    Vector offsets(laws_.size());
    for (int row = 0; const PowerLaw& law : laws_) {
      for (const auto& [group, exponent] : law.terms()) entries.emplace_back(row, group, exponent);
      offsets[row++] = -law.offset;
    }
    Eigen::SparseMatrix<double> exponents(offsets.size(), std::ssize(group_sizes_));
    exponents.setFromTriplets(entries.begin(), entries.end());
    Vector x = Vector::Zero(exponents.cols()), weights = Vector::Ones(offsets.size());
    for (int round = 0; round < 8; ++round) {  // Huber's weights
      const Eigen::SparseMatrix<double> weighted = weights.asDiagonal() * exponents;
      Eigen::LeastSquaresConjugateGradient<Eigen::SparseMatrix<double>, Eigen::IdentityPreconditioner> solver(weighted);
      x = solver.setMaxIterations(300)
              .setTolerance(no_exponent)
              .solveWithGuess(Vector(weights.cwiseProduct(offsets)), x);
      const Eigen::ArrayXd misses = (exponents * x - offsets).array().abs() / outlying;
      if (!(misses > 1).any()) break;
      weights = misses.max(1).rsqrt();
      weights.head(hints_).array() *= weights.head(hints_).array();
    }
    return x.allFinite() ? Vector(x.cwiseMax(-200).cwiseMin(200)) : Vector::Zero(x.size());
  }

  /// How far each unknown alone would have to move from `x` to meet each balance.
  void spread(const Vector& x, Vector& down, Vector& up) const {
    down = up = Vector::Zero(x.size());
    for (const std::vector<PowerLaw>* laws : {&laws_, &pairs_}) {
      for (const PowerLaw& law : *laws) {
        const double excess = evaluate(law, x);
        for (const auto& [group, exponent] : law.terms()) {
          if (std::abs(exponent) < 0.4 || law.kind != PowerLaw::Kind::definite) continue;
          const double move = std::clamp(-excess / exponent, -widest_spread, widest_spread);
          if (laws == &laws_) down[group] = std::min(down[group], move);
          up[group] = std::max(up[group], move);
        }
      }
    }
  }

 private:
  [[nodiscard]] static double evaluate(const PowerLaw& law, const Vector& x) {
    double sum = law.offset;
    for (const auto& [group, exponent] : law.terms()) sum += exponent * x[group];
    return sum;
  }

  PowerLaw sum(const PowerLaw& a, const PowerLaw& b, bool is_difference) {
    if (a.kind == PowerLaw::Kind::zero || b.kind == PowerLaw::Kind::zero) return a.kind == PowerLaw::Kind::zero ? b : a;
    const PowerLaw ratio = product(a, 1, b, -1);
    const bool in_array =
        std::ranges::any_of(a.terms(), [&](const auto& term) { return group_sizes_[term.first] > 1; });
    if (is_difference && in_array && ratio.count == 0) return {.kind = PowerLaw::Kind::vague};
    add(ratio);
    return ratio.count <= most_exponents / 2 || ratio.kind == PowerLaw::Kind::vague ? product(a, 0.5, b, 0.5) : b;
  }

  std::vector<double> group_sizes_;
  std::vector<PowerLaw> laws_, pairs_;
  std::size_t hints_ = 0;  ///< The first laws are hints.
};

}  // namespace

NaturalSizes natural_sizes(const Equations& equations, std::span<const double> parameters, const Vector& start,
                           std::span<const Span> spans) {
  const Model& model = equations.model();
  const Graph& graph = equations.graph();
  const std::size_t n = model.states.size();
  std::vector<int> group_of;
  std::vector<double> group_sizes;
  std::vector<std::size_t> first_of;
  for (std::size_t i = 0; i < equations.unknowns().size(); ++i) {
    if (i == 0 || i >= n || array_name(model.states[i].name) != array_name(model.states[i - 1].name)) {
      group_sizes.push_back(0);
      first_of.push_back(i);
    }
    group_of.push_back(static_cast<int>(group_sizes.size()) - 1);
    ++group_sizes.back();
  }

  std::vector<Expr> inputs = members(model.parameters, &Parameter::symbol);
  std::vector<double> input_values(parameters.begin(), parameters.end());
  inputs.insert(inputs.end(), equations.unknowns().begin(), equations.unknowns().end());
  input_values.insert(input_values.end(), start.begin(), start.end());
  const std::vector<double> values = evaluate_all(graph, inputs, input_values);

  // A few elements from within each array speak for it.
  Balances balances(group_sizes);
  std::vector<Expr> roots;
  for (int group = 0; group < std::ssize(first_of) && first_of[group] < n; ++group) {
    const auto count = static_cast<std::size_t>(group_sizes[group]);
    const std::size_t samples = std::min(count, sampled_elements);
    for (std::size_t k = 0; k < samples; ++k) {
      const std::size_t i = first_of[group] + (2 * k + 1) * count / (2 * samples);
      roots.push_back(equations.residuals()[i]);
      for (const Expr hint : {model.states[i].initial, model.states[i].lower, model.states[i].upper}) {
        balances.anchor(group, values[hint]);
      }
    }
  }
  for (std::size_t k = 0; k < spans.size(); ++k) {
    balances.anchor(group_of[n + k], std::max(std::abs(spans[k].lower), std::abs(spans[k].upper)));
    balances.anchor(group_of[n + k], start[static_cast<Index>(n + k)]);
  }

  const std::vector<bool> varies = graph.dependence(equations.unknowns());
  const std::vector<Expr> nodes = graph.reachable(roots);
  std::vector<int> place(graph.size(), 0), group_of_node(graph.size(), 0);
  for (std::size_t i = 0; i < group_of.size(); ++i) group_of_node[equations.unknowns()[i]] = group_of[i];
  std::vector<PowerLaw> laws(1);
  std::vector<std::vector<PowerLaw>> terms(1);
  laws.reserve(nodes.size() + 1);
  for (const Expr e : nodes) {
    const Node& node = graph[e];
    place[e] = static_cast<int>(laws.size());
    if (!varies[e]) {
      laws.push_back(constant_law(values[e]));
    } else if (node.op == Op::input) {
      laws.push_back(Balances::unknown(group_of_node[e]));
    } else {
      laws.push_back(balances.visit(e, node, laws[place[node.a]], laws[place[node.b]], laws[place[node.c]], values));
    }
    terms.push_back(varies[e] && node.op != Op::input
                        ? balances.terms(node, laws.back(), terms[place[node.a]], terms[place[node.b]])
                        : std::vector{laws.back()});
  }

  const Vector logarithms = balances.solve();
  Vector down, up;
  balances.spread(logarithms, down, up);
  const auto for_unknowns = [&](const Vector& of_groups) {
    return Vector(Vector::NullaryExpr(std::ssize(group_of), [&](Index i) { return of_groups[group_of[i]]; }));
  };
  return {for_unknowns(logarithms.array().exp()), for_unknowns((logarithms + down).array().exp()),
          for_unknowns((logarithms + up).array().exp()),
          for_unknowns(Eigen::Map<const Vector>(group_sizes.data(), std::ssize(group_sizes)))};
}

}  // namespace bifold
