#pragma once

#include "bifold/dynamics/algebra/writing.hpp"
#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/dynamics/symbolic/triangular.hpp"
#include "bifold/results/schema/result.hpp"

namespace bifold::algebra {

/// A row of the table `formulas`.
struct DerivedFormula {
  std::string what, of, name;
  std::string formula;                                      ///< In the parameters alone, if it can be.
  std::string brief;                                        ///< In the names that other rows define.
  double value = std::numeric_limits<double>::quiet_NaN();  ///< At the set values.
};

/// The numerical engine, against which each formula is checked. Each takes the values of all parameters.
struct Engine {
  std::function<Result(const std::vector<double>&)> r0;
  /// Over a range of the parameter with this place.
  std::function<Result(const std::vector<double>&, std::size_t, double, double)> diagram;
};

/// What the parts of a derivation share.
class Derivation {
 public:
  /// With a symbol for each parameter but the exponents of states. Throws an Obstacle.
  Derivation(const Model& model, const std::vector<double>& long_numerals, Engine engine,
             std::optional<std::size_t> solved_for);

  /// The set values, and then others of the same signs, ever farther from those. A sum that the model has, such as
  /// 1 - f, keeps its sign too.
  [[nodiscard]] const WidePoint& sample(std::size_t k);
  [[nodiscard]] std::vector<double> numbers(WidePoint point) const;
  void add(std::string what, std::string of, std::string name, const Rational& formula, WidePoint at_set_values);
  /// Does one part, and leaves a note if it cannot be done.
  void part(const std::string& name, std::size_t work, const std::function<void()>& task);
  /// A formula that the engine contradicts is left out, and the result is partial.
  void contradicted(const std::string& name);

  Remarks remarks;
  Engine engine;
  ExactModel model;
  std::optional<std::size_t> solved_for;
  ShortWriter write;
  std::vector<DerivedFormula> rows;

  std::optional<Triangular> disease_free;  ///< With roots of its own, which have names such as S0.
  std::set<Variable> named;                ///< Those of them that `write` has formulas for.
  Substitution named_values;
  std::vector<Triangular> equilibria;

 private:
  std::deque<WidePoint> samples_;
  Random random_;
};

/// Whether a formula's value is the engine's. `size` is that of the terms which make it up.
[[nodiscard]] bool agree(double formula, double computed, double size = 0);

// The parts, of which those that are wanted most get the work first.
void derive_reproduction(Derivation& derivation);
void solve_equilibria(Derivation& derivation);
void derive_points(Derivation& derivation);
void derive_equilibria(Derivation& derivation);

/// Adds the table `formulas`, and returns the notes on what has no closed form.
[[nodiscard]] Remarks derive(const Model& model, const std::vector<double>& long_numerals, Engine engine,
                             std::optional<std::size_t> solved_for, Result& result);

}  // namespace bifold::algebra
