#include "bifold/results/derivation/derivation.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/core/support/text.hpp"

namespace bifold::algebra {
namespace {

/// The work of a whole derivation.
constexpr std::size_t derivation_work = 7'000'000;
/// The engine's values count as good to this share.
constexpr double engine_accuracy = 1e-6;

Rationals parameter_symbols(const Model& model, std::optional<std::size_t> solved_for, Remarks& remarks) {
  const std::vector<double> values = parameter_values(model);
  const std::vector<bool> is_exponent = exponents_of_states(model);
  Rationals symbols;
  for (std::size_t p = 0; p < values.size(); ++p) {
    const std::string& name = model.parameters[p].name;
    if (!std::isfinite(values[p])) throw Obstacle(text("'{}' is not finite", name));
    if (is_exponent[p] && p != solved_for) {
      remarks.note(text("The exponent {} is taken at its value, {}.", name, values[p]));
      symbols.emplace_back(decimal_of(values[p]));
    } else {
      symbols.push_back(Rational::of(new_unknown(name, values[p], values[p] > 0 ? positive : any_sign)));
    }
  }
  return symbols;
}

Table formulas_table(const std::vector<DerivedFormula>& rows) {
  Table table{.name = "formulas", .rows = rows.size()};
  table.add_texts("what", members(rows, &DerivedFormula::what));
  table.add_texts("of", members(rows, &DerivedFormula::of));
  table.add_texts("name", members(rows, &DerivedFormula::name));
  table.add_texts("formula", members(rows, &DerivedFormula::formula));
  table.add_texts("brief", members(rows, &DerivedFormula::brief));
  table.add("value", members(rows, &DerivedFormula::value));
  return table;
}

}  // namespace

Derivation::Derivation(const Model& source, const std::vector<double>& long_numerals, Engine checks,
                       std::optional<std::size_t> varied)
    : engine(std::move(checks)),
      model(source, parameter_symbols(source, varied, remarks), long_numerals),
      solved_for(varied) {
  for (const Rational& sum : model.sums) write.keep_sums_of(sum);
  for (const ShapeSum& rate : model.terms()) {
    for (const auto& [shape, coefficient] : rate) {
      write.keep_sums_of(coefficient);
      write.keep_sums_of(shape.denominator());
    }
  }
}

const WidePoint& Derivation::sample(std::size_t k) {
  constexpr int most_tries = 30;
  std::set<Variable> symbols;
  for (const Rational& parameter : model.parameters) gather(parameter.variables(), symbols);
  while (samples_.size() <= k) {
    WidePoint point;
    const double decades = samples_.size() < 4 ? 0.1 * static_cast<double>(samples_.size())
                                               : 0.5 * static_cast<double>(1 + samples_.size() % 5);
    for (int tries = 0; tries < most_tries; ++tries) {
      for (const Variable x : symbols) {
        const double typical = meaning(x).typical,
                     factor = std::pow(10, random_.uniform(-decades, decades) / (1 + tries / 5.0));
        point.set(x, wide(typical == 0 && decades > 0 ? std::log10(factor) : typical * factor));
      }
      const auto keeps_sign = [&](const Rational& sum) {
        return samples_.empty() || point.number(sum) * samples_[0].number(sum) >= 0;
      };
      if (std::ranges::all_of(model.sums, keeps_sign)) break;
    }
    samples_.push_back(std::move(point));
  }
  return samples_[k];
}

std::vector<double> Derivation::numbers(WidePoint point) const {
  std::vector<double> values;
  values.reserve(model.parameters.size());
  for (const Rational& parameter : model.parameters) values.push_back(point.number(parameter));
  return values;
}

void Derivation::add(std::string what, std::string of, std::string name, const Rational& formula,
                     WidePoint at_set_values) {
  rows.push_back({std::move(what), std::move(of), std::move(name), write(formula), write(formula, false),
                  at_set_values.number(formula)});
}

void Derivation::part(const std::string& name, std::size_t work, const std::function<void()>& task) {
  const std::size_t before = rows.size();
  const std::string obstacle = attempt(work, task);
  if (obstacle.empty()) return;
  rows.resize(before);
  remarks.note(text("No closed form was found for {}: {}.", name, obstacle));
}

void Derivation::contradicted(const std::string& name) {
  remarks.fail(text("The formula for {} is left out, since the numerical engine gives another value.", name));
}

bool agree(double formula, double computed, double size) {
  return std::abs(formula - computed) <= engine_accuracy * std::max(std::abs(computed), size);
}

Remarks derive(const Model& model, const std::vector<double>& long_numerals, Engine engine,
               std::optional<std::size_t> solved_for, Result& result) try {
  Symbols symbols(variables_for(std::array{&model}), derivation_work);
  Derivation derivation(model, long_numerals, std::move(engine), solved_for);
  if (std::ranges::any_of(model.states, &State::infected)) derive_reproduction(derivation);
  solve_equilibria(derivation);
  derive_points(derivation);
  derive_equilibria(derivation);
  std::ranges::stable_sort(derivation.rows, {}, [](const DerivedFormula& row) {
    return row.what == "backward_if" ? 2 : row.what == "value" || row.what == "condition" ? 1 : 0;
  });
  result.tables.push_back(formulas_table(derivation.rows));
  return derivation.remarks;
} catch (const Obstacle& obstacle) {
  result.tables.push_back(formulas_table({}));
  return {.notes = {text("Nothing could be derived: {}.", obstacle.what())}, .partial = true};
}

}  // namespace bifold::algebra
