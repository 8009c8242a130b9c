#include <algorithm>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/symbolic/reproduction.hpp"
#include "bifold/dynamics/symbolic/thresholds.hpp"
#include "bifold/results/derivation/derivation.hpp"
#include "bifold/support/error.hpp"

namespace bifold::algebra {
namespace {

constexpr std::size_t point_work = 900'000, direction_work = 1'500'000;
/// So many samples are tried for one at which a point lies in the domain, and so many of those for one at which the
/// engine's diagram, over this share to either side, has it too.
constexpr std::size_t point_samples = 150, most_diagrams = 3;
constexpr double diagram_reach = 0.02;

class PointWriter {
 public:
  explicit PointWriter(Derivation& derivation) : own_(derivation), model_(derivation.model) {
    if (own_.solved_for) p_ = model_.parameters[*own_.solved_for].numerator().as_variable();
  }

  void add_points_on(const Triangular& state, bool is_disease_free) {
    std::vector<Threshold> thresholds;
    own_.part("some special points", Ring::current().work_left() / 2,
              [&] { thresholds = thresholds_on(model_, state, p_, own_.named, unfinished_); });
    for (const Threshold& threshold : thresholds) {
      if (std::ranges::count(done_, threshold.condition) > 0) continue;
      if (!attempt(point_work, [&] { add(state, threshold, is_disease_free); }).empty())
        unfinished_.insert(threshold.kind);
    }
  }

  void add_direction_of_invasion() {
    if (invasion_) own_.part("the direction of the branch at R0 = 1", direction_work, [&] { add_direction(); });
  }

  void finish() {
    for (const std::string& kind : unfinished_)
      own_.remarks.note(text("There may be {} points whose condition has no short closed form.", kind));
  }

 private:
  struct Invasion {
    Variable p;
    Rational value;
  };

  [[nodiscard]] std::size_t place_of(Variable p) const {
    return std::ranges::find(model_.parameters, Rational::of(p)) - model_.parameters.begin();
  }

  [[nodiscard]] WidePoint sample(std::size_t k) const {
    WidePoint point = own_.sample(k);
    for (const auto& [x, formula] : own_.named_values) {
      if (const std::optional<mpf_class> value = point(formula)) point.set(x, *value);
    }
    return point;
  }

  /// Nothing unless the engine's diagram has a point of this kind at the value of p; then its direction, if it has one.
  [[nodiscard]] std::optional<std::string> engine_direction(const std::string& kind, Variable p, WidePoint& point) const
      try {
    const double value = point.number(Rational::of(p)), reach = diagram_reach * std::abs(value);
    const Result diagram = own_.engine.diagram(own_.numbers(point), place_of(p), value - 0.9 * reach, value + reach);
    const Table* points = diagram.find("points");
    for (std::size_t row = 0; points != nullptr && row < points->rows; ++row) {
      if (points->text("kind", row) == kind && agree(value, points->series("parameters")[0][row]))
        return points->text("direction", row);
    }
    return std::nullopt;
  } catch (const InputError&) {
    return std::nullopt;
  }

  /// Whether the engine has the point, at some sample for which the formula, or a root of the condition, gives one.
  bool is_confirmed(const Triangular& state, const Threshold& threshold, Variable p,
                    const std::optional<Rational>& formula) {
    std::size_t diagrams = 0;
    for (std::size_t k = 0; k < point_samples && diagrams < most_diagrams; ++k) {
      WidePoint point = sample(k);
      // A cube root has only the digits of a double, too few to keep the double root at a fold.
      std::vector<mpf_class> values = point.roots(threshold.condition, p);
      if (formula)
        std::erase_if(values, [&](const mpf_class& root) { return !agree(root.get_d(), point.number(*formula)); });
      for (const mpf_class& value : values) {
        point.set(p, value);
        if (!within(sign_bit(sgn(value)), meaning(p).signs & nonzero) || !seems_met(model_, state, threshold, point))
          continue;
        if (engine_direction(threshold.kind, p, point)) return true;
        ++diagrams;
      }
    }
    if (diagrams > 0)
      own_.remarks.note(
          text("A formula for a {} point is left out, since the numerical diagram does not have that point.",
               threshold.kind));
    return false;
  }

  void add(const Triangular& state, const Threshold& threshold, bool is_disease_free) {
    const Poly& condition = threshold.condition;
    // With no parameter named, the check goes by one that is easy to solve for.
    std::vector<Variable> choices;
    for (const Rational& parameter : model_.parameters) {
      const std::optional<Variable> x = parameter.numerator().as_variable();
      if (x && p_.value_or(*x) == *x && condition.degree(*x) > 0 && is_polynomial_in(condition, *x))
        choices.push_back(*x);
    }
    if (choices.empty()) throw Obstacle("its condition is no polynomial in the parameter");
    const Variable p = std::ranges::min(choices, {}, [&](Variable x) {
      const bool has_positive_root =
          KnownSigns().of(condition.coefficient(x, 0) * condition.coefficient(x, 1)) == negative;
      return std::tuple(condition.degree(x), !has_positive_root,
                        -static_cast<long>(condition.coefficient(x, 1).terms().size() == 1));
    });
    const Rationals values = solved_for(condition, p);
    const auto label = [&] { return text("{}[{}]", threshold.kind, ++counts_[threshold.kind]); };
    bool is_found = false;
    for (const Rational& value : values) {
      if (!is_confirmed(state, threshold, p, value)) continue;
      if (p_) own_.add("value", label(), meaning(p).name, value, sample(0));
      if (is_disease_free && !invasion_ && threshold.kind == "branch" && is_at_one(p, value)) invasion_ = {p, value};
      is_found = true;
    }
    if (values.empty()) is_found = is_confirmed(state, threshold, p, std::nullopt);
    if (is_found) done_.push_back(condition);
    if (!is_found || (p_ && !values.empty())) return;
    const auto written = [&](bool in_full) {
      return p_ ? own_.write.polynomial(condition, p, in_full) : own_.write(condition, in_full);
    };
    own_.rows.push_back({"condition", label(), p_ ? meaning(p).name : "", written(true), written(false)});
  }

  /// Whether it is the threshold of the infected, and not that of some other absent state.
  [[nodiscard]] bool is_at_one(Variable p, const Rational& value) const {
    for (std::size_t k = 0; k < point_samples; ++k) {
      WidePoint point = sample(k);
      if (!(point.number(value) > 0)) continue;
      point.set(p, point(value).value());
      try {
        return agree(1, own_.engine.r0(own_.numbers(point)).find("r0")->number("r0", 0));
      } catch (const InputError&) {
        return false;
      }
    }
    return false;
  }

  void add_direction() {
    const auto& [p, value] = *invasion_;
    const Substitution point = model_.at(own_.disease_free->values);
    const RationalMatrix j = substituted(model_.jacobian(), point);
    // The row that is left out had best be the one with p, so that the null vectors are free of it.
    std::optional<CriticalMode> mode;
    for (const bool needs_p : {true, false}) {
      for (std::size_t k = 0; k < j.size() && !mode; ++k) {
        const bool has_p =
            std::ranges::any_of(j[k], [&, &p = p](const Rational& entry) { return depends_on(entry, p); });
        if (!model_.model.states[model_.free[k]].infected || (needs_p && !has_p)) continue;
        attempt(direction_work / 2, [&] { mode = critical_mode(model_, point, k, k); });
      }
    }
    if (!mode) throw Obstacle("the null vectors are too long");

    Condition given = has_sign(value, meaning(p).signs);
    for (const Rational& sum : model_.sums) {
      if (!depends_on(sum, p) && sample(0).number(sum) != 0)
        given &= has_sign(sum, sample(0).number(sum) > 0 ? positive : negative);
    }

    // Neither null vector has a negative part among the infected, so their product is positive.
    const KnownSigns known = known_from(propagated(given));
    Condition backward = !within(known.of(mode->quadratic), non_positive);
    if (!backward.is_false())
      backward = simplified(has_sign(substituted(mode->quadratic, {{p, value}}), positive), known);
    if (is_impossible(given & backward, 2 * glance)) backward = false;
    if (!matches_engine(backward)) return own_.contradicted("the direction of the branch at R0 = 1");
    own_.rows.push_back({"backward_if", "", meaning(p).name, own_.write(backward), own_.write(backward, false),
                         seems_true_at(backward, 0) ? 1.0 : 0.0});
  }

  [[nodiscard]] bool seems_true_at(const Condition& condition, std::size_t k) const {
    WidePoint point = sample(k);
    return seems_true(condition, point);
  }

  /// At a sample on each side of the condition, if there is one.
  [[nodiscard]] bool matches_engine(const Condition& backward) const {
    std::array<bool, 2> is_checked{};
    for (std::size_t k = 0; k < point_samples; ++k) {
      WidePoint point = sample(k);
      const bool is_backward = seems_true(backward, point);
      if (is_checked.at(is_backward ? 1 : 0) || !(point.number(invasion_->value) > 0)) continue;
      point.set(invasion_->p, point(invasion_->value).value());
      const std::string direction = engine_direction("branch", invasion_->p, point).value_or("");
      if (!direction.empty() && (direction == "backward") != is_backward) return false;
      is_checked.at(is_backward ? 1 : 0) = true;
    }
    return true;
  }

  Derivation& own_;
  const ExactModel& model_;
  std::optional<Variable> p_;
  std::vector<Poly> done_;
  std::map<std::string, int> counts_;
  std::set<std::string> unfinished_;
  std::optional<Invasion> invasion_;
};

}  // namespace

void derive_points(Derivation& derivation) {
  PointWriter writer(derivation);
  const std::optional<Triangular>& healthy = derivation.disease_free;
  if (healthy) writer.add_points_on(*healthy, true);
  writer.add_direction_of_invasion();
  for (const Triangular& state : derivation.equilibria) {
    const auto has_same_zeros = [&](std::size_t i) {
      return state.values[i].is_zero() == healthy->values[i].is_zero();
    };
    const bool is_healthy = healthy && state.roots.size() == healthy->roots.size() &&
                            (state.roots.empty() ? state.values == healthy->values
                                                 : std::ranges::all_of(places(state.values.size()), has_same_zeros));
    if (!is_healthy) writer.add_points_on(state, false);
  }
  writer.finish();
}

}  // namespace bifold::algebra
