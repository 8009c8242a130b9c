#include "bifold/model/equations.hpp"

#include <algorithm>
#include <numeric>

#include "bifold/core/expression/derivative.hpp"
#include "bifold/core/expression/removable.hpp"
#include "bifold/core/linear/sparse_structure.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/shared_sums.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

// Measured: dense factors and dense eigenvalues are the quicker up to these numbers of states.
constexpr Index most_for_dense_factors = 32, most_for_dense_spectrum = 44;

void require_autonomous(const Model& model) {
  const std::vector<bool> uses_time = model.graph.dependence({&model.time, 1});
  for (const State& state : model.states) {
    if (!uses_time[state.rate]) continue;
    // Operands come first, so the earliest such quantity is the stimulus itself, and not a sum that it is part of.
    const std::vector<Expr> used = model.graph.reachable({&state.rate, 1});
    const Quantity* carrier = nullptr;
    for (const Quantity& quantity : model.quantities) {
      if (!uses_time[quantity.value] || !std::ranges::binary_search(used, quantity.value)) continue;
      if (carrier == nullptr || quantity.value < carrier->value) carrier = &quantity;
    }
    throw InputError(
        text("{}: the rate of '{}' depends on the time t{}, so the model has no equilibria; stop the clock by --hold "
             "t=0{}, or simulate it",
             model.path, state.name, carrier != nullptr ? text(", through '{}'", carrier->name) : "",
             carrier != nullptr ? text(", fix that by --hold {}=VALUE", carrier->name) : ""));
  }
}

}  // namespace

Equations::Equations(const Model& model, std::span<const double> parameters, Options options)
    : model_(&model), options_(std::move(options)), graph_(model.graph) {
  if (!options_.in_time) require_autonomous(model);
  unknowns_ = members(model.states, &State::symbol);
  for (const std::size_t p : options_.varied) unknowns_.push_back(model.parameters[p].symbol);
  for (std::size_t p = 0; p < model.parameters.size(); ++p) {
    if (std::ranges::count(options_.varied, p) > 0) continue;
    fixed_parameters_.push_back(p);
    fixed_.push_back(model.parameters[p].symbol);
  }
  (options_.in_time ? unknowns_ : fixed_).push_back(model.time);

  pattern_.states = std::ssize(model.states);
  pattern_.parameters = std::ssize(unknowns_) - pattern_.states;
  pattern_.mass = Vector::Ones(pattern_.states);
  const std::vector<bool> varies = graph_.dependence(unknowns_);
  has_moving_bounds_ =
      std::ranges::any_of(model.states, [&](const State& state) { return varies[state.lower] || varies[state.upper]; });
  residuals_ = remove_singularities(graph_, members(model.states, &State::rate));
  features_ = find_features(graph_, residuals_, unknowns_);
  if (!options_.in_time) impose_totals(parameters);
  compile_linearisation();
  choose_algebra();
}

void Equations::impose_totals(std::span<const double> parameters) {
  totals_ = conserved_totals(graph_, *model_, parameters, options_.free);
  for (const Total& total : totals_) {
    std::vector<Expr> now, at_first;
    for (const auto [state, coefficient] : total.terms) {
      now.push_back(graph_.multiply(coefficient, model_->states[state].symbol));
      at_first.push_back(graph_.multiply(coefficient, model_->states[state].initial));
    }
    residuals_[total.pivot] = graph_.subtract(graph_.sum(std::move(now)), graph_.sum(std::move(at_first)));
    pattern_.mass[static_cast<Index>(total.pivot)] = 0;
  }
}

void Equations::compile_linearisation() {
  const auto n = static_cast<int>(pattern_.states), m = static_cast<int>(unknowns_.size());
  std::vector<Expr> roots, variables = unknowns_;
  if (n > most_dense_states && options_.algebra != Algebra::dense) {
    roots = shared_sums(graph_, residuals_, std::span(unknowns_).first(n));
  }
  const auto sums = static_cast<int>(roots.size());
  variables.insert(variables.end(), roots.begin(), roots.end());
  roots.insert(roots.end(), residuals_.begin(), residuals_.end());
  Graph graph = graph_;
  const std::vector<PartialDerivative> entries = sparse_jacobian(graph, roots, variables, sums);

  const auto is_direct = [&](const PartialDerivative& entry) { return entry.row >= sums && entry.column < m; };
  pattern_.sums = sums;
  pattern_.starts.assign(m + 1, 0);
  for (const PartialDerivative& entry : entries) {
    if (is_direct(entry)) ++pattern_.starts[entry.column + 1];
  }
  std::partial_sum(pattern_.starts.begin(), pattern_.starts.end(), pattern_.starts.begin());
  pattern_.rows.resize(pattern_.starts.back());
  std::vector<Expr> outputs = residuals_;
  outputs.resize(n + pattern_.rows.size());
  std::vector<int> next = pattern_.starts;
  for (const PartialDerivative& entry : entries) {
    const int row = entry.row < sums ? m + entry.row : entry.row - sums;
    if (is_direct(entry)) {
      const int place = next[entry.column]++;
      pattern_.rows[place] = row;
      outputs[n + place] = entry.value;
    } else {
      pattern_.links.push_back({row, entry.column});
      outputs.push_back(entry.value);
    }
  }
  for (const Feature& feature : features_) outputs.push_back(feature.value);
  tapes_[static_cast<std::size_t>(Output::linearisation)] = std::make_unique<Tape>(graph, fixed_, unknowns_, outputs);
}

void Equations::choose_algebra() {
  const Index n = pattern_.states;
  const bool is_automatic = options_.algebra == Algebra::automatic, is_forced = options_.algebra == Algebra::sparse;
  const bool is_sparse = pattern_.sums > 0 || (n > most_for_dense_factors && 4 * pattern_.entries() < n * n);
  if (is_forced || (is_automatic && is_sparse)) pattern_.sparse = std::make_shared<SparseStructure>(pattern_);
  pattern_.is_large = is_forced || (is_automatic && n > most_for_dense_spectrum);
}

bool Equations::uses(std::size_t unknown) const {
  if (pattern_.starts[unknown] < pattern_.starts[unknown + 1]) return true;
  // The Jacobian does not show a jump, as in sign(a).
  return std::ranges::binary_search(graph_.reachable(residuals_), unknowns_[unknown]);
}

const Tape& Equations::tape(Output output) const {
  const std::scoped_lock lock(compiling_);
  std::unique_ptr<Tape>& tape = tapes_[static_cast<std::size_t>(output)];
  if (!tape) tape = compile(output);
  return *tape;
}

std::unique_ptr<Tape> Equations::compile(Output output) const {
  if (output == Output::residuals) return std::make_unique<Tape>(graph_, fixed_, unknowns_, residuals_);
  std::vector<Expr> inputs = unknowns_, outputs;
  if (output == Output::setting) {
    for (const auto member : {&State::initial, &State::lower, &State::upper}) {
      for (const State& state : model_->states) outputs.push_back(state.*member);
    }
    return std::make_unique<Tape>(graph_, fixed_, inputs, outputs);
  }
  Graph graph = graph_;
  if (output == Output::quantities) {
    outputs = remove_singularities(graph, members(model_->quantities, &Quantity::value));
  } else {
    outputs = residuals_;
    for (int order = 0; order < 2 + static_cast<int>(output) - static_cast<int>(Output::second); ++order) {
      for (std::size_t i = 0; i < unknowns_.size(); ++i) inputs.push_back(graph.input());
      outputs = directional_derivative(graph, outputs, unknowns_, std::span(inputs).last(unknowns_.size()));
    }
  }
  return std::make_unique<Tape>(graph, fixed_, inputs, outputs);
}

std::vector<double> Equations::fixed_values(std::span<const double> parameters) const {
  std::vector<double> values;
  values.reserve(fixed_.size());
  for (const std::size_t p : fixed_parameters_) values.push_back(parameters[p]);
  values.resize(fixed_.size(), not_a_number);  // an equilibrium has no time
  return values;
}

}  // namespace bifold
