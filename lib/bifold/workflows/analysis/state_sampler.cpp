#include "bifold/workflows/analysis/state_sampler.hpp"

#include <algorithm>

#include "bifold/core/expression/derivative.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/workflows/analysis/box.hpp"

namespace bifold::analysis {
namespace {

constexpr int most_draws = 300, most_projections = 20;
/// An equation holds within this share of its terms, and a smaller rate of change is not told from 0.
constexpr double on_surface = 1e-9;

std::vector<double> numbers_of(const Table& values, std::string_view group) {
  std::vector<double> numbers;
  for (const Series& series : values.series(group)) numbers.push_back(series[0]);
  return numbers;
}

}  // namespace

StateSampler::StateSampler(const Model& source, const Table& values, double r0, const claims::StateFormula* region)
    : model(source),
      parameters(numbers_of(values, "parameters")),
      r0_(r0),
      region_(region),
      equations_(model, parameters, {.in_time = true}),
      field_(equations_, parameters) {
  const std::vector<double> start = numbers_of(values, "states");
  start_ = Eigen::Map<const Vector>(start.data(), std::ssize(start));
  rest_ = Vector::Zero(start_.size());
  Graph graph = model.graph;
  const std::vector<Total> totals = conserved_totals(graph, model, parameters, {});
  const std::vector<double> coefficients =
      evaluate_all(graph, members(model.parameters, &Parameter::symbol), parameters);
  for (const Total& total : totals) {
    Vector& weights = totals_.emplace_back(Vector::Zero(start_.size()));
    for (const auto [state, coefficient] : total.terms) weights[static_cast<Index>(state)] = coefficients[coefficient];
  }
  for (std::size_t k = 1; region != nullptr && region->is_conjunction && k < region->inequalities.size(); ++k) {
    const Node& node = region->graph[region->inequalities[k].g];
    const Expr before = region->inequalities[k - 1].g;
    if ((node.op == Op::negate && node.a == before) ||
        (region->graph[before].op == Op::negate && region->graph[before].a == region->inequalities[k].g)) {
      level_surfaces_.push_back(before);
    }
  }
}

std::vector<double> StateSampler::evaluate(const claims::StateFormula& formula, const Graph& graph,
                                           const Vector& x) const {
  std::vector<Expr> inputs = members(model.parameters, &Parameter::symbol);
  std::vector<double> values = parameters;
  for (Index i = 0; i < x.size(); ++i) {
    inputs.insert(inputs.end(), {model.states[i].symbol, formula.rest[i]});
    values.insert(values.end(), {x[i], rest_[i]});
  }
  if (formula.r0 != Graph::zero) {
    inputs.push_back(formula.r0);
    values.push_back(r0_);
  }
  return evaluate_all(graph, inputs, values);
}

Vector StateSampler::gradient(Expr g, const Vector& x) const {
  Graph graph = region_->graph;
  const std::vector<PartialDerivative> slopes = sparse_jacobian(graph, {&g, 1}, members(model.states, &State::symbol));
  const std::vector<double> values = evaluate(*region_, graph, x);
  Vector all = Vector::Zero(x.size());
  for (const PartialDerivative& slope : slopes) all[slope.column] = values[slope.value];
  return all;
}

void StateSampler::project(Vector& x) const {
  const auto step = [&](const Vector& slope, double excess) {
    const Vector direction = slope.cwiseProduct(x.cwiseAbs());
    if (direction.dot(slope) > 0) x -= excess / direction.dot(slope) * direction;
  };
  for (int k = 0; k < (totals_.empty() && level_surfaces_.empty() ? 0 : most_projections); ++k) {
    for (const Vector& weights : totals_) step(weights, weights.dot(x - start_));
    for (const Expr g : level_surfaces_) step(gradient(g, x), evaluate(*region_, region_->graph, x)[g]);
  }
}

bool StateSampler::is_in_region(const Vector& x) const {
  if (region_ == nullptr) return true;
  const std::vector<double> values = evaluate(*region_, region_->graph, x);
  if (level_surfaces_.empty()) return values[region_->value] != 0 && !std::isnan(values[region_->value]);
  return std::ranges::all_of(region_->inequalities, [&](const auto& face) {
    return values[face.g] >= -on_surface * gradient(face.g, x).cwiseProduct(x).cwiseAbs().sum();
  });
}

bool StateSampler::is_interior(const Vector& x) {
  const Box& box = field_.box(field_.start());
  const auto is_level = [&](const Vector& weights) {
    return std::abs(weights.dot(x - start_)) <= on_surface * weights.cwiseProduct(x).cwiseAbs().sum();
  };
  return (x.array() > box.lower.head(x.size()).array()).all() && (x.array() < box.upper.head(x.size()).array()).all() &&
         std::ranges::all_of(totals_, is_level) && is_in_region(x);
}

std::optional<Vector> StateSampler::draw(bool inside) {
  const Box box = field_.box(field_.start());
  for (int k = 0; k < most_draws; ++k) {
    Vector x(start_.size());
    const double spread = random_.uniform(0.3, 2), shift = random_.uniform(-1, 1) * (0.5 + k / 50.0);
    for (Index i = 0; i < x.size(); ++i) {
      const double size = rest_[i] != 0 ? std::abs(rest_[i]) : std::max(std::abs(start_[i]), field_.sizes().typical[i]);
      const double length = size * std::pow(10, shift + spread * random_.uniform(-1, 1)), lower = box.lower[i],
                   upper = box.upper[i];
      x[i] = std::isfinite(lower) && inside ? lower + length
                                            : rest_[i] + (random_.below(inside ? 2 : 5) == 0 ? -length : length);
      if (std::isfinite(upper) && inside && x[i] >= upper)
        x[i] = std::isfinite(lower) ? random_.uniform(lower, upper) : upper - length;
      x[i] = with_digits(x[i], 4);
    }
    project(x);
    if (inside ? is_interior(x) : !is_in_region(x)) return x;
  }
  return std::nullopt;
}

std::optional<Vector> StateSampler::near(const Vector& x, double reach) {
  Vector moved = x;
  for (double& value : moved) value = with_digits(value * std::exp(reach * random_.uniform(-1, 1)), 4);
  project(moved);
  return is_interior(moved) ? std::optional(moved) : std::nullopt;
}

double StateSampler::relative_change(const Vector& gradient, const Vector& x) {
  Vector y = field_.start();
  y.head(x.size()) = x;
  if (!gradient.allFinite() || !field_.linearise(y)) return 0;
  const double change = gradient.dot(field_.residuals());
  if (std::abs(change) <= on_surface * gradient.cwiseAbs().dot(field_.magnitudes())) return 0;
  return change / gradient.cwiseProduct(field_.residuals()).cwiseAbs().sum();
}

std::string StateSampler::written(const Vector& x) const {
  constexpr Index most_written = 12;
  std::vector<std::string> parts;
  for (Index i = 0; i < std::min(x.size(), most_written); ++i)
    parts.push_back(text("{} = {:.7g}", model.states[i].name, x[i]));
  return join(parts, ", ") + (x.size() > most_written ? ", ..." : "");
}

}  // namespace bifold::analysis
