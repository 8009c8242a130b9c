#include "bifold/dynamics/symbolic/exact_model.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/core/expression/removable.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/periodic.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold::algebra {
namespace {

std::vector<std::size_t> symbolic_places(const Model& model, const Rationals& parameters) {
  if (model.states.size() > most_exact_states)
    throw Obstacle(text("the model has more than {} states", most_exact_states));
  if (depends_on_time(model)) throw Obstacle("the model depends on time");
  if (!model.events.empty()) throw Obstacle("the model has events");
  std::vector<std::size_t> symbolic;
  for (std::size_t p = 0; p < parameters.size(); ++p) {
    if (!parameters[p].as_number()) symbolic.push_back(p);
  }
  return symbolic;
}

}  // namespace

std::size_t variables_for(std::span<const Model* const> models) {
  constexpr std::size_t spare = 56, copies = 4, most = 400;
  std::size_t count = spare;
  for (const Model* model : models) count += model->parameters.size() + copies * model->states.size();
  return std::min(count, most);
}

std::vector<bool> exponents_of_states(const Model& model) {
  const std::vector<bool> by_state = model.graph.dependence(members(model.states, &State::symbol));
  std::vector<Expr> exponents;
  for (const Expr e : model.graph.reachable(members(model.states, &State::rate))) {
    if (model.graph[e].op == Op::power && by_state[model.graph[e].a]) exponents.push_back(model.graph[e].b);
  }
  const std::vector<Expr> used = model.graph.reachable(exponents);
  std::vector<bool> is_exponent;
  is_exponent.reserve(model.parameters.size());
  for (const Parameter& parameter : model.parameters)
    is_exponent.push_back(std::ranges::binary_search(used, parameter.symbol));
  return is_exponent;
}

Rationals exact_parameters(const Model& model, const std::map<std::size_t, Rational>& given,
                           const std::vector<double>& long_numerals) {
  Translation translate(model.graph, long_numerals);
  std::vector<std::optional<Rational>> values(model.parameters.size());
  std::set<Expr> bound;
  // Definitions have no circles, so each pass settles some.
  for (std::size_t pass = 0; pass < values.size() && bound.size() < values.size(); ++pass) {
    for (std::size_t p = 0; p < values.size(); ++p) {
      const Parameter& own = model.parameters[p];
      const auto is_ready = [&](Expr e) { return model.graph[e].op != Op::input || bound.contains(e); };
      if (values[p] ||
          (!given.contains(p) && !std::ranges::all_of(model.graph.reachable({&own.definition, 1}), is_ready)))
        continue;
      values[p] = given.contains(p) ? given.at(p) : translate(own.definition);
      translate.bind(own.symbol, *values[p]);
      bound.insert(own.symbol);
    }
  }
  Rationals all;
  for (const std::optional<Rational>& value : values) all.push_back(value.value());
  return all;
}

ExactModel::ExactModel(const Model& source, Rationals values, std::vector<double> numerals,
                       std::vector<Variable> shared)
    : model(source),
      parameters(std::move(values)),
      long_numerals(std::move(numerals)),
      symbolic(symbolic_places(model, parameters)),
      equations(model, parameter_values(model), {.free = symbolic}),
      states(std::move(shared)),
      own_(equations.graph(), long_numerals) {
  if (states.empty()) {
    const VectorField field(equations, parameter_values(model));
    for (Index i = 0; i < field.states(); ++i) states.push_back(new_unknown(field.name(i), field.sizes().typical[i]));
  }
  own_ = translation(equations.graph());
  const auto bound = [&](Expr e) {
    return std::isinf(model.graph.value(e).value_or(0)) ? std::nullopt : std::optional(own_(e));
  };
  for (const State& state : model.states) {
    rates.push_back(own_(state.rate));
    lower.push_back(bound(state.lower));
    upper.push_back(bound(state.upper));
  }
  for (const Rational& divisor : own_.divisors()) {
    if (!depends_on(divisor, states)) defined &= has_sign(divisor, nonzero);
  }
  free = places(size());
  for (const Total& total : equations.totals()) add_total(total);
  for (std::size_t i = 0; i < size() && !totals.empty(); ++i) rates[i] = own_(model.states[i].rate);

  for (const Rational& value : parameters) defined &= is_defined(value);
  std::set<Variable> used;
  for (const Rational& rate : rates) gather(rate.variables(), used);
  for (const Variable x : used) {
    if (!depends_on(Rational::of(x), states)) {
      defined &= is_defined(Rational::of(x));
    } else if (meaning(x).kind == Indeterminate::Kind::function &&
               operation(meaning(x).op).shape >= Operation::Shape::angle) {
      irregularity_ = "the rates have a kink or a jump";
    }
  }
  Graph graph = model.graph;
  if (const std::vector<Expr> written = members(model.states, &State::rate);
      remove_singularities(graph, written) != written) {
    irregularity_ = "a quotient in the rates is taken at its limit";
  }
  std::ranges::copy_if(own_.sums(), std::back_inserter(sums),
                       [&](const Rational& sum) { return !depends_on(sum, states); });
}

void ExactModel::add_total(const Total& total) {
  Level level{Rationals(size()), 0, total.pivot};
  Rational sum, change;
  for (const auto [state, coefficient] : total.terms) {
    const Rational weight = level.weights[state] = own_(coefficient);
    sum += weight * Rational::of(states[state]);
    change += weight * rates[state];
    level.value += weight * own_(model.states[state].initial);
  }
  // The candidates were found in doubles.
  if (!reduced(change).is_zero() || level.weights[total.pivot] != 1)
    throw Obstacle("a total is conserved only to rounding");
  own_.fix_total(sum, level.value, states);
  std::erase(free, total.pivot);
  totals.push_back(std::move(level));
}

Substitution ExactModel::at(std::span<const Rational> point) const {
  Substitution values;
  for (std::size_t i = 0; i < size(); ++i) values.emplace(states[i], point[i]);
  return values;
}

Translation ExactModel::translation(const Graph& graph) const {
  Translation made(graph, long_numerals);
  for (std::size_t p = 0; p < parameters.size(); ++p) made.bind(model.parameters[p].symbol, parameters[p]);
  for (std::size_t i = 0; i < size(); ++i) made.bind(model.states[i].symbol, Rational::of(states[i]));
  return made;
}

Rationals ExactModel::residuals() const {
  Rationals all = rates;
  for (const Level& total : totals) {
    all[total.pivot] = -total.value;
    for (std::size_t i = 0; i < size(); ++i) all[total.pivot] += total.weights[i] * Rational::of(states[i]);
  }
  return all;
}

Condition ExactModel::on_level() const {
  const Rationals all = residuals();
  Condition holds;
  for (const Level& total : totals) holds &= has_sign(all[total.pivot], zero);
  return holds;
}

Condition ExactModel::in_domain() const {
  Condition holds;
  for (std::size_t i = 0; i < size(); ++i) {
    if (lower[i]) holds &= has_sign(Rational::of(states[i]) - *lower[i], non_negative);
    if (upper[i]) holds &= has_sign(Rational::of(states[i]) - *upper[i], non_positive);
  }
  return holds;
}

Condition ExactModel::has_rates() const {
  Condition holds;
  for (const Rational& rate : rates) holds &= is_defined(rate);
  return holds;
}

Condition ExactModel::is_smooth() const {
  Condition holds = has_rates();
  for (const Rationals& row : jacobian()) {
    for (const Rational& entry : row) holds &= is_defined(entry);
  }
  return holds;
}

void ExactModel::require_plain_rates() const {
  if (!irregularity_.empty()) throw Obstacle(irregularity_);
}

const std::vector<ShapeSum>& ExactModel::terms() {
  while (terms_.size() < size()) terms_.push_back(own_.terms(model.states[terms_.size()].rate, states));
  return terms_;
}

const RationalMatrix& ExactModel::jacobian() const {
  if (jacobian_) return *jacobian_;
  RationalMatrix whole = algebra::jacobian(rates, states);
  for (Rationals& row : whole) {
    for (const Level& total : totals) {
      for (const std::size_t j : free) row[j] = row[j] - row[total.pivot] * total.weights[j];
    }
  }
  return jacobian_.emplace(submatrix(whole, free, free));
}

Rationals ExactModel::in_all_states(std::span<const Rational> direction) const {
  Rationals all(size());
  for (std::size_t k = 0; k < free.size(); ++k) {
    all[free[k]] = direction[k];
    for (const Level& total : totals) all[total.pivot] += -total.weights[free[k]] * direction[k];
  }
  return all;
}

}  // namespace bifold::algebra
