#include "bifold/core/expression/derivative.hpp"

#include <cstdlib>
#include <set>
#include "catch.hpp"

#include "bifold/core/expression/removable.hpp"
#include "bifold/core/expression/tape.hpp"
#include "bifold/core/support/random.hpp"
#include "bifold/model/readers/reader.hpp"
#include "core/expression/taylor.hpp"

namespace {
std::size_t allocations = 0;
}

void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept {
  ++allocations;
  return std::malloc(std::max<std::size_t>(size, 1));
}
void* operator new(std::size_t size) {
  if (void* memory = operator new(size, std::nothrow)) return memory;
  throw std::bad_alloc();
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

namespace bifold::testing {
namespace {

using Derivatives = std::array<double, 4>;

std::vector<Expr> with_derivatives(Graph& graph, Expr root, std::span<const Expr> variables,
                                   std::span<const Expr> direction) {
  std::vector<Expr> outputs{root};
  while (outputs.size() < 4) {
    outputs.push_back(directional_derivative(graph, std::array{outputs.back()}, variables, direction)[0]);
  }
  return outputs;
}

void check_close(const Derivatives& found, const Series& expected, double tolerance) {
  for (int order = 0; order < 4; ++order) {
    CAPTURE(order);
    const auto wanted = static_cast<double>(factorial[order] * expected[order]);
    CHECK(found[order] == Approx(wanted).epsilon(tolerance).margin(tolerance));
  }
}

/// Whether the operands keep clear of poles, jumps and large values.
bool is_safe(Op op, Real a, Real b) {
  if (std::abs(a) > 2.5 || std::abs(b) > 2.5) return false;
  switch (op) {
    case Op::sqrt:
    case Op::log:
    case Op::power: return a > 0.3;
    case Op::asin:
    case Op::acos: return std::abs(a) < 0.8;
    case Op::tan: return std::abs(a) < 1.2;
    case Op::divide:
    case Op::atan2: return std::abs(b) > 0.3 && std::abs(a) > 0.01;
    case Op::abs:
    case Op::sign:
    case Op::floor: return std::abs(a - std::round(a)) > 0.01;
    default: return arity(op) == 1 || std::abs(a - b) > 0.01;
  }
}

/// Expressions in three inputs, each with its series along a line.
struct RandomExpressions {
  Graph graph;
  std::vector<Expr> inputs, direction, nodes;
  std::vector<double> point;
  std::vector<Series> series;

  explicit RandomExpressions(int seed) {
    Random random(seed);
    for (int i = 0; i < 3; ++i) {
      const double speed = random.uniform(-1, 1);
      inputs.push_back(graph.input());
      direction.push_back(graph.constant(speed));
      point.push_back(random.uniform(-1, 2));
      series.push_back({point.back(), speed});
    }
    nodes = inputs;
    for (const double number : {-3.0, 0.5, 2.0, 1.7}) {
      nodes.push_back(graph.constant(number));
      series.push_back({number});
    }
    while (nodes.size() < 30) {
      constexpr auto first = static_cast<std::size_t>(Op::negate), last = static_cast<std::size_t>(Op::select);
      const auto op = static_cast<Op>(first + random.below(last - first + 1));
      const std::size_t a = random.below(nodes.size()), b = random.below(nodes.size()), c = random.below(nodes.size());
      // A condition must be exactly 0 or clearly not.
      const bool is_doubtful = op == Op::select && series[a][0] != 0 && std::abs(series[a][0]) < 0.01;
      if (is_doubtful || !is_safe(op, series[a][0], series[b][0])) continue;
      const bool has_second = arity(op) > 1 && op != Op::exprel && op != Op::sinc;
      nodes.push_back(
          graph.apply(op, nodes[a], has_second ? nodes[b] : Graph::zero, arity(op) > 2 ? nodes[c] : Graph::zero));
      series.push_back(series_of(op, series[a], series[b], series[c]));
    }
  }
};

/// A formula in x and its first three derivatives, with the parameter n.
Derivatives derivatives_of(const std::string& formula, double x, double n = 1) {
  Model model = parse_model("param n = 1\nx' = " + formula + "\n");
  const std::array state{model.states[0].symbol};
  const Expr root = remove_singularities(model.graph, std::array{model.states[0].rate})[0];
  const std::vector<Expr> outputs = with_derivatives(model.graph, root, state, std::array{Graph::one});
  const Tape tape(model.graph, std::array{model.parameters[0].symbol}, state, outputs);
  Evaluator evaluator(tape, std::array{n});
  *evaluator.inputs() = x;
  evaluator.run_with_strong_zeros();
  Derivatives found{};
  evaluator.read(0, found);
  return found;
}

TEST_CASE("derivatives of random expressions agree with Taylor arithmetic") {
  std::set<Op> used;
  for (int seed = 1; seed <= 100; ++seed) {
    RandomExpressions e(seed);
    for (std::size_t k = 0; k < e.nodes.size(); ++k) {
      CAPTURE(seed, k);
      if (!e.graph[e.nodes[k]].known) used.insert(e.graph[e.nodes[k]].op);
      const std::vector<Expr> outputs = with_derivatives(e.graph, e.nodes[k], e.inputs, e.direction);
      const Tape tape(e.graph, std::span(e.inputs).first(1), std::span(e.inputs).subspan(1), outputs);
      Evaluator evaluator(tape, std::span(e.point).first(1));
      std::copy_n(&e.point[1], 2, evaluator.inputs());
      evaluator.run();
      Derivatives found{};
      CHECK(evaluator.read(0, found));
      check_close(found, e.series[k], 1e-10);
    }

    const std::vector<PartialDerivative> entries = sparse_jacobian(e.graph, e.nodes, e.inputs);
    const std::vector<double> values = evaluate_all(e.graph, e.inputs, e.point);
    std::vector<double> slopes(e.nodes.size(), 0);
    for (const auto& [row, column, value] : entries) slopes[row] += values[value] * values[e.direction[column]];
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      CAPTURE(seed, k);
      CHECK(slopes[k] == Approx(static_cast<double>(e.series[k][1])).epsilon(1e-11).margin(1e-11));
    }
  }
  CHECK(used.size() == static_cast<std::size_t>(Op::select));  // all but Op::constant
}

TEST_CASE("quotients that read 0/0 are accurate at that point, near it and far from it") {
  struct Quotient {
    const char* formula;
    double zero;
    Point (*value)(Point);  ///< Of the distance from the zero.
  };
  const auto gate = [](Point z) { return z / 10.0L / (1.0L - std::exp(-z / 10.0L)); };
  const std::vector<Quotient> quotients{
      {"x/(exp(x) - 1)", 0, [](Point z) { return z / (std::exp(z) - 1.0L); }},
      {"x^2/(exp(x) - 1)", 0, [](Point z) { return z * z / (std::exp(z) - 1.0L); }},
      {"x^2*exp(x)/(exp(x) - 1)^2", 0, [](Point z) { return std::pow(z / (std::exp(z) - 1.0L), 2) * std::exp(z); }},
      {"sin(x)/x", 0, [](Point z) { return std::sin(z) / z; }},
      {"sin(x)^2/x^2", 0, [](Point z) { return std::pow(std::sin(z) / z, 2); }},
      {"tan(x/10)/x", 0, [](Point z) { return std::tan(z / 10.0L) / z; }},
      {"x/sinh(x)", 0, [](Point z) { return z / std::sinh(z); }},
      {"tanh(x)/x", 0, [](Point z) { return std::tanh(z) / z; }},
      {"0.1*(x + 40)/(1 - exp(-(x + 40)/10))", -40, gate},
      {"(0.1*x + 4)/(1 - exp(-0.1*x - 4))", -40, gate},
      {"(2.5 - 0.1*x)/(exp((25 - x)/10) - 1)", 25, gate},
      {"(x - n)/(1 - exp((n - x)/n))", 1, [](Point z) { return z / (1.0L - std::exp(-z)); }},
  };
  for (const Quotient& quotient : quotients) {
    for (const double distance : {0.0, 1e-14, -1e-9, 1e-5, -0.01, 0.49, 0.51, -1.01, 1.49, 2.01, -9.0}) {
      CAPTURE(quotient.formula, distance);
      const double x = quotient.zero + distance;
      check_close(derivatives_of(quotient.formula, x), compose(quotient.value, {x - quotient.zero, 1}, 0.3L), 1e-12);
    }
  }
}

TEST_CASE("a true pole is not removed") {
  CHECK(std::isinf(derivatives_of("(x + 1e-9)/(exp(x) - 1)", 0)[0]));
  CHECK(std::isinf(derivatives_of("sin(x)/x^2", 0)[0]));
  CHECK(std::isinf(derivatives_of("(x + 40.000001)/(1 - exp(-(x + 40)/10))", -40)[0]));
}

TEST_CASE("powers have their limits at 0") {
  CHECK(derivatives_of("x^n", 0, 0) == Derivatives{1, 0, 0, 0});
  CHECK(derivatives_of("x^n", 0, 1) == Derivatives{0, 1, 0, 0});
  CHECK(derivatives_of("x^n", 0, 2) == Derivatives{0, 0, 2, 0});
  CHECK(derivatives_of("x^n", 0, 3) == Derivatives{0, 0, 0, 6});
  CHECK(derivatives_of("x^2.5", 0) == Derivatives{0, 0, 0, HUGE_VAL});
  CHECK(derivatives_of("x^20", 0) == Derivatives{0, 0, 0, 0});
  CHECK(derivatives_of("x^n/(1 + x^n)", 0, 1) == Derivatives{0, 1, -2, 6});
  CHECK(derivatives_of("(n - 1)^x", 2) == Derivatives{0, 0, 0, 0});
  CHECK(derivatives_of("sqrt(x)", 0)[1] == HUGE_VAL);
}

TEST_CASE("an evaluator's runs allocate nothing") {
  RandomExpressions e(1);
  const std::size_t at_start = allocations;
  const Tape tape(e.graph, {}, e.inputs, e.nodes);
  Evaluator evaluator(tape, {});
  std::vector<double> values(tape.outputs());
  std::ranges::copy(e.point, evaluator.inputs());
  const std::size_t before = allocations;
  evaluator.run();
  evaluator.run_with_strong_zeros();
  evaluator.read(0, values);
  const std::size_t after = allocations;
  CHECK(before > at_start);
  CHECK(after == before);
}

}  // namespace
}  // namespace bifold::testing
