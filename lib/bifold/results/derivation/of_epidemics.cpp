#include <algorithm>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/symbolic/reproduction.hpp"
#include "bifold/dynamics/symbolic/thresholds.hpp"
#include "bifold/results/derivation/derivation.hpp"
#include "bifold/support/error.hpp"

namespace bifold::algebra {
namespace {

constexpr std::size_t reproduction_work = 900'000, elasticity_work = 40'000;
/// R0 is checked at the set values, and at so many others nearby.
constexpr std::size_t reproduction_checks = 3;

struct EngineCheck {
  WidePoint point;  ///< With the roots of the disease-free state.
  Result result;

  [[nodiscard]] const Table& table() const { return *result.find("r0"); }
};

class ReproductionNumber {
 public:
  explicit ReproductionNumber(Derivation& derivation) : own_(derivation), model_(derivation.model) {}

  void find_disease_free() {
    epidemic_.emplace(model_);
    for (std::size_t k = 0; k < reproduction_checks; ++k) {
      try {
        checks_.push_back({own_.sample(k), own_.engine.r0(own_.numbers(own_.sample(k)))});
      } catch (const InputError& error) {
        if (k == 0) throw Obstacle(error.what());
      }
    }
    if (checks_[0].result.find("r0") == nullptr) throw Obstacle("it was interrupted");
    PolynomialSystem system = equations_at_rest(epidemic_->healthy(), true);
    system.is_generic = true;
    for (Triangular& state : triangulate(system).cases) {
      state.values = epidemic_->with_infected(state.values);
      if (EngineCheck first = checks_[0]; !state.loose.empty() || !locate(state, first)) continue;
      name_roots(state);
      // At other values, `init` may lead to another state.
      std::erase_if(checks_, [&](EngineCheck& check) { return !locate(state, check); });
      define_roots(state);
      for (std::size_t i = 0; i < model_.size(); ++i)
        own_.add("disease_free", "", name(i), state.values[i], checks_[0].point);
      own_.disease_free = std::move(state);
      return;
    }
    throw Obstacle("its equations are not solved by polynomials");
  }

  void find_r0() {
    const Rationals& state = own_.disease_free->values;
    // A state that takes more than a symbol to write gets one.
    Rationals symbols = state;
    Substitution values;

    for (std::size_t i = 0; i < model_.size(); ++i) {
      if (state[i].size() <= 2) continue;
      const Variable symbol = new_unknown(unused(name(i) + "0"), checks_[0].point.number(state[i]), positive);
      symbols[i] = Rational::of(symbol);
      values.emplace(symbol, state[i]);
    }
    const RationalMatrix f = substituted(epidemic_->infections, model_.at(symbols)),
                         v = substituted(epidemic_->transitions, model_.at(symbols));
    const RationalMatrix full_f = substituted(f, values), full_v = substituted(v, values);
    for (const Rationals& row : full_v) {
      for (const Rational& entry : row) own_.write.keep_sums_of(entry);
    }
    for (const Rational& value : state) own_.write.keep_sums_of(value);

    const Rationals brief = block_radii(next_generation_matrix(f, v), values);
    radii_ = substituted(brief, values);
    const auto matches = [&](EngineCheck& check) {
      return agree(greatest(check.point), check.table().number("r0", 0));
    };
    if (!std::ranges::all_of(checks_, matches)) return own_.contradicted("R0");
    add_matrix("F", f, full_f);
    add_matrix("V", v, full_v);
    DerivedFormula row{"r0", "", "R0", maximum(radii_, true), maximum(brief, false), greatest(checks_[0].point)};
    if (radii_.size() == 1) shorten(row, f, v, values);
    for (const auto& [symbol, value] : values) {
      const auto uses = [&, &symbol = symbol](const RationalMatrix& matrix) {
        return std::ranges::any_of(matrix, [&](const Rationals& line) {
          return std::ranges::any_of(line, [&](const Rational& entry) { return depends_on(entry, symbol); });
        });
      };
      if (uses(f) || uses(v)) own_.add("definition", "", meaning(symbol).name, value, checks_[0].point);
    }
    own_.rows.push_back(std::move(row));
    is_found_ = true;
  }

  void add_elasticities() {
    if (is_found_ && radii_.size() > 1)
      own_.remarks.note("R0 is the greatest of several numbers, so its elasticities have no one formula.");
    if (is_found_ && radii_.size() == 1) attempt(reproduction_work / 4, [&] { name_long_factors(); });
    std::vector<std::string> too_long;
    for (std::size_t p = 0; is_found_ && radii_.size() == 1 && p < model_.parameters.size(); ++p) {
      if (!attempt(elasticity_work, [&] { add_elasticity(p); }).empty())
        too_long.push_back(model_.model.parameters[p].name);
    }
    if (!too_long.empty())
      own_.remarks.note(text("The elasticities of R0 to {} have no short formula.", join(too_long, ", ")));
  }

 private:
  [[nodiscard]] const std::string& name(std::size_t state) const { return model_.model.states[state].name; }

  [[nodiscard]] static std::string unused(std::string name) {
    std::erase_if(name, [](char c) { return c == '[' || c == ']' || c == ','; });
    for (Variable x = 0; x < std::ssize(Symbols::current()); ++x) {
      if (meaning(x).name == name || name == "R0") return unused(name + "0");
    }
    return name;
  }

  void name_roots(Triangular& state) const {
    Substitution renamed;
    for (auto& [x, equation] : state.roots) {
      const auto i = std::ranges::find(model_.states, x) - model_.states.begin();
      const double value = checks_[0].table().series("disease_free")[i][0];
      const Variable symbol = new_unknown(unused(meaning(x).name + "0"), value, value > 0 ? positive : any_sign);
      renamed.emplace(std::exchange(x, symbol), Rational::of(symbol));
      equation = substituted(equation, renamed).numerator();
    }
    state.values = substituted(state.values, renamed);
    state.guard = substituted(state.guard, renamed);
  }

  /// Gives the check's point the roots that make the state the engine's, if there are any.
  bool locate(const Triangular& state, EngineCheck& check) const {
    const std::vector<Series> computed = check.table().series("disease_free");
    double size = 0;
    for (const Series& value : computed) size = std::max(size, std::abs(value[0]));
    for (WidePoint& point : with_roots(state, check.point)) {
      const auto is_same = [&](std::size_t i) {
        return agree(point.number(state.values[i]), computed[i][0], 1e-6 * size);
      };
      if (!std::ranges::all_of(places(model_.size()), is_same)) continue;
      check.point = point;
      return true;
    }
    return false;
  }

  void define_roots(const Triangular& state) {
    WidePoint& point = checks_[0].point;
    for (const auto& [x, equation] : state.roots) {
      const Rationals roots = solved_for(equation, x);
      const auto root = std::ranges::find_if(
          roots, [&, &x = x](const Rational& r) { return agree(point.number(r), point.number(Rational::of(x))); });
      if (root == roots.end()) {
        const std::string polynomial = own_.write.polynomial(equation, x);
        own_.rows.push_back({"root", "", meaning(x).name, polynomial, polynomial, point.number(Rational::of(x))});
        continue;
      }
      own_.add("definition", "", meaning(x).name, *root, point);
      own_.write.define(x, *root);
      own_.named.insert(x);
      own_.named_values.emplace(x, *root);
    }
  }

  /// The greatest real eigenvalue of each irreducible block, which by Perron and Frobenius is its spectral radius.
  Rationals block_radii(const RationalMatrix& k, const Substitution& values) {
    Rationals radii;
    const auto value = [&](const Rational& root) {
      return std::fmax(checks_[0].point.number(substituted(root, values)), -1.0);
    };
    for (const Places& block : blocks_of(k)) {
      Rationals roots;
      for (const Monic& factor : characteristic_factors(submatrix(k, block, block))) {
        const std::optional<RealRoots> own = real_roots_of(factor);
        if (!own) throw Obstacle(text("it is the greatest root of a polynomial of degree {}", factor.size() - 1));
        std::ranges::copy_if(own->roots, std::back_inserter(roots),
                             [](const Rational& root) { return !root.is_zero(); });
      }
      if (roots.empty()) continue;
      const Rational radius = std::ranges::max(roots, {}, value);
      if (std::ranges::count(radii, radius) == 0) radii.push_back(radius);
    }
    return radii.empty() ? Rationals{0} : radii;
  }

  [[nodiscard]] double greatest(WidePoint& point) const {
    double most = 0;
    for (const Rational& radius : radii_) most = std::max(point.number(radius), most);
    return most;
  }

  std::string maximum(const Rationals& all, bool in_full) {
    std::vector<std::string> parts;
    for (const Rational& one : all) parts.push_back(own_.write(one, in_full));
    return parts.size() == 1 ? parts[0] : text("max({})", join(parts, ", "));
  }

  /// Where infections enter one compartment, R0 is a sum over those that infect: the rate of each, times the time that
  /// a case spends in it.
  void shorten(DerivedFormula& row, const RationalMatrix& f, const RationalMatrix& v, const Substitution& values) {
    const auto is_entered = [](const Rationals& line) { return !std::ranges::all_of(line, &Rational::is_zero); };
    if (std::ranges::count_if(f, is_entered) != 1) return;
    const Rationals& rates = *std::ranges::find_if(f, is_entered);
    Rationals entry(f.size()), terms;
    entry[&rates - f.data()] = 1;
    const Rationals times = solved(v, entry);
    for (std::size_t j = 0; j < f.size(); ++j) terms.push_back(rates[j] * times[j]);
    std::erase(terms, 0);
    row.brief = std::min(row.brief, own_.write.shared_out(terms, false), is_shorter);
    row.formula = std::min(row.formula, own_.write.shared_out(substituted(terms, values)), is_shorter);
  }

  static bool is_shorter(const std::string& a, const std::string& b) { return a.size() < b.size(); }

  /// A long factor of R0 would stand in most elasticities, so it gets a name.
  void name_long_factors() {
    constexpr std::size_t long_text = 60;
    std::set<Variable> used;
    gather(radii_[0].variables(), used);
    Rationals parts = radii_;
    for (const Variable x : used) {
      if (is_radical(x)) parts.push_back(meaning(x).operands[2]);
    }
    for (const Rational& part : parts) {
      for (const auto& [factor, exponent] : (part.numerator() * part.denominator()).factors().powers) {
        if (own_.write(factor, false).size() < long_text) continue;
        const Rational oriented = checks_[0].point.number(factor) < 0 ? -factor : factor;
        const Variable symbol = new_unknown(unused("B"));
        own_.add("definition", "", meaning(symbol).name, oriented, checks_[0].point);
        own_.write.name(factor, meaning(symbol).name);
      }
    }
  }

  void add_matrix(const std::string& matrix, const RationalMatrix& brief, const RationalMatrix& full) {
    const Table* computed = checks_[0].result.find("next_generation");
    for (const std::size_t i : places(full.size())) {
      for (const std::size_t j : places(full.size())) {
        const std::string &row = name(epidemic_->infected[i]), &column = name(epidemic_->infected[j]);
        double wanted = 0;
        for (std::size_t k = 0; k < computed->rows; ++k) {
          if (computed->text("matrix", k) == matrix && computed->text("row", k) == row &&
              computed->text("column", k) == column)
            wanted = computed->number("value", k);
        }
        const double value = checks_[0].point.number(full[i][j]);
        if (!agree(value, wanted, 1e-6 * std::abs(checks_[0].point.number(full[j][j])))) {
          own_.contradicted(text("{}[{}, {}]", matrix, row, column));
        } else if (!full[i][j].is_zero()) {
          own_.rows.push_back({matrix, row, column, own_.write(full[i][j]), own_.write(brief[i][j], false), value});
        }
      }
    }
  }

  /// With the roots of the disease-free state following.
  [[nodiscard]] Rational total_derivative(const Rational& f, Variable p, std::size_t levels) const {
    if (levels == 0) return derivative(f, p);
    const auto& [x, equation] = own_.disease_free->roots[levels - 1];
    return total_derivative(f, p, levels - 1) -
           derivative(f, x) * total_derivative(equation, p, levels - 1) / derivative(equation, x);
  }

  /// The elasticity of a product is the sum of those of its factors.
  void add_factors(const Rational& f, Variable p, const Rational& weight, Rationals& terms) const {
    for (const long side : {1, -1}) {
      for (const auto& [factor, exponent] : (side > 0 ? f.numerator() : f.denominator()).factors().powers) {
        const std::optional<Variable> x = factor.as_variable();
        if (x && is_radical(*x) && meaning(*x).operands[0].is_zero()) {
          add_factors(meaning(*x).operands[2], p, weight * side * exponent / 2, terms);
          continue;
        }
        const Rational slope = total_derivative(factor, p, own_.disease_free->roots.size());
        const Rational term = weight * side * exponent * Rational::of(p) * slope / factor;
        if (term.as_number()) terms[0] += term;
        if (!term.as_number()) terms.push_back(term);
      }
    }
  }

  void add_elasticity(std::size_t p) {
    const std::optional<Variable> symbol = model_.parameters[p].numerator().as_variable();
    if (!symbol) return;
    Rationals terms{0};
    add_factors(radii_[0], *symbol, 1, terms);
    std::erase(terms, 0);
    const std::string& parameter = model_.model.parameters[p].name;
    std::vector<double> values;
    for (EngineCheck& check : checks_) {
      double sum = 0;
      for (const Rational& term : terms) sum += check.point.number(term);
      const double computed = check.table().series("elasticities")[p][0];
      if (std::isfinite(computed) && std::isfinite(sum) && !agree(sum, computed, 1))
        return own_.contradicted("the elasticity to " + parameter);
      values.push_back(sum);
    }
    DerivedFormula row{"elasticity", "", parameter, own_.write.sum_of(terms), own_.write.sum_of(terms, false),
                       values[0]};
    // As one quotient, if that is shorter.
    constexpr std::size_t few_terms = 8;
    if (terms.size() == 2 && terms[0].size() + terms[1].size() <= few_terms) {
      const Rational whole = terms[0] + terms[1];
      if (own_.write(whole).size() < row.formula.size())
        row = {row.what, "", parameter, own_.write(whole), own_.write(whole, false), values[0]};
    }
    own_.rows.push_back(std::move(row));
  }

  Derivation& own_;
  ExactModel& model_;
  std::optional<ExactEpidemic> epidemic_;
  std::vector<EngineCheck> checks_;
  Rationals radii_;
  bool is_found_ = false;
};

}  // namespace

void derive_reproduction(Derivation& derivation) {
  ReproductionNumber number(derivation);
  derivation.part("the disease-free state", reproduction_work / 2, [&] { number.find_disease_free(); });
  if (!derivation.disease_free) return;
  derivation.part("R0", reproduction_work, [&] { number.find_r0(); });
  number.add_elasticities();
}

}  // namespace bifold::algebra
