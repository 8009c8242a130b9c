#include "bifold/dynamics/theorems/candidates.hpp"

#include <algorithm>
#include <cmath>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/algebra/writing.hpp"

namespace bifold::algebra {
namespace {

/// Of the choices of conditions on the weights, so many are visited, and so many different ones kept.
constexpr std::size_t most_visits = 4000, most_weightings = 6;
/// What is smaller than this share of its terms has cancelled.
constexpr double cancelled = 1e-9;

using Numbers = std::vector<double>;

/// Finds sets of conditions, one fewer than the weights, that leave them all positive.
class WeightSearch {
 public:
  WeightSearch(std::vector<Numbers> conditions, std::size_t count) : conditions_(std::move(conditions)) {
    std::vector basis(count, Numbers(count, 0));
    for (std::size_t k = 0; k < count; ++k) basis[k][k] = 1;
    visit(basis, 0);
  }

  std::vector<Places> found;

 private:
  /// `basis` spans the weights that meet the chosen conditions.
  void visit(const std::vector<Numbers>& basis, std::size_t next) {
    const auto is_possible = [&](std::size_t i) {
      return std::ranges::any_of(basis, [i](const Numbers& v) { return v[i] != 0; });
    };
    if (++visits_ > most_visits || found.size() == most_weightings ||
        !std::ranges::all_of(places(basis[0].size()), is_possible))
      return;
    if (basis.size() == 1) return keep(basis[0]);
    for (; next < conditions_.size(); ++next) {
      Numbers values;
      for (const Numbers& v : basis) values.push_back(product(conditions_[next], v));
      const auto pivot = std::ranges::find_if(values, [](double value) { return value != 0; }) - values.begin();
      if (pivot == std::ssize(values)) continue;
      std::vector<Numbers> smaller;
      for (const std::size_t k : places(basis.size(), pivot)) {
        Numbers& v = smaller.emplace_back();
        for (std::size_t i = 0; i < basis[k].size(); ++i)
          v.push_back(product({1, -values[k] / values[pivot]}, {basis[k][i], basis[pivot][i]}));
      }
      chosen_.push_back(next);
      visit(smaller, next + 1);
      chosen_.pop_back();
    }
  }

  static double product(const Numbers& a, const Numbers& b) {
    double sum = 0, size = 0;
    for (std::size_t k = 0; k < a.size(); ++k) {
      sum += a[k] * b[k];
      size += std::abs(a[k] * b[k]);
    }
    return std::abs(sum) <= cancelled * size ? 0 : sum;
  }

  void keep(Numbers weights) {
    const double first = weights[0];
    for (double& weight : weights) weight /= first;
    const auto is_same = [&](const Numbers& old) {
      return std::ranges::equal(old, weights, [](double a, double b) { return product({1, -1}, {a, b}) == 0; });
    };
    if (std::ranges::min(weights) <= 0 || std::ranges::any_of(kept_, is_same)) return;
    kept_.push_back(std::move(weights));
    found.push_back(chosen_);
  }

  std::vector<Numbers> conditions_, kept_;
  Places chosen_;
  std::size_t visits_ = 0;
};

/// One summand of a candidate, in a state or in the head count that has taken a state's place.
struct Coordinate {
  Variable x = 0;
  Rational value, rest;  ///< In the states, and at rest.
  ShapeSum rate;
  bool is_positive = false, is_square = false;

  [[nodiscard]] Rational slope() const { return is_square ? Rational::of(x) - rest : 1 - rest / Rational::of(x); }
  [[nodiscard]] Rational summand() const {
    if (is_square) return power(value - rest, 2) / 2;
    return rest.is_zero() ? value : value - rest - rest * applied(Op::log, value / rest);
  }
  [[nodiscard]] std::string written() const {
    const std::string name = ShortWriter()(value), at_rest = rest.is_zero() ? "" : text("rest({})", name);
    if (is_square) return rest.is_zero() ? name + "^2/2" : text("({} - {})^2/2", name, at_rest);
    return rest.is_zero() ? name : text("({0} - {1} - {1}*log({0}/{1}))", name, at_rest);
  }
};

Rational sum_of(const ShapeSum& terms) {
  Rational sum;
  for (const auto& [shape, coefficient] : terms) sum += shape * coefficient;
  return sum;
}

/// That a term of the derivative cancels, the least linear first; then that a pair of states has no mixed term at rest.
RationalMatrix weight_conditions(const std::vector<Coordinate>& own, std::span<const Variable> states) {
  std::map<Rational, Rationals> by_shape;
  Substitution rest;
  std::vector<Variable> variables;
  Rationals rates;
  for (std::size_t k = 0; k < own.size(); ++k) {
    for (const auto& [shape, coefficient] : times(as_terms(own[k].slope(), states), own[k].rate)) {
      if (shape != 1) by_shape.try_emplace(shape, own.size()).first->second[k] = coefficient;
    }
    rest.emplace(own[k].x, own[k].rest);
    variables.push_back(own[k].x);
    rates.push_back(sum_of(own[k].rate));
  }
  RationalMatrix conditions;
  for (const bool is_linear : {false, true}) {
    for (const auto& [shape, row] : by_shape) {
      if ((shape.denominator() == 1 && shape.numerator().as_variable()) == is_linear) conditions.push_back(row);
    }
  }
  const RationalMatrix j = substituted(jacobian(rates, variables), rest);
  const auto curvature = [&](std::size_t k) {
    return own[k].is_square ? 1 : own[k].rest.is_zero() ? 0 : 1 / own[k].rest;
  };
  for (const bool is_mixed : {true, false}) {
    for (std::size_t a = 0; a < own.size(); ++a) {
      for (std::size_t b = 0; b < a; ++b) {
        // A state that only drives another needs weight enough, and gets as much damping as that has.
        if (!is_mixed && j[a][b].is_zero() == j[b][a].is_zero()) continue;
        Rationals& row = conditions.emplace_back(own.size());
        row[a] = curvature(a) * j[a][is_mixed ? b : a];
        row[b] = curvature(b) * (is_mixed ? j[b][a] : -j[b][b]);
        // Between competitors it cannot cancel, and is least if its two parts are equal.
        if (Rationals equal = row; is_mixed) conditions.emplace_back(std::move(equal))[b] = -curvature(b) * j[b][a];
      }
    }
  }
  return conditions;
}

void add_weightings(const std::vector<Coordinate>& own, const ExactModel& model, const Substitution& view,
                    WidePoint& sample, std::vector<LyapunovCandidate>& all) {
  RationalMatrix conditions;
  std::vector<Numbers> values;
  for (const Rationals& row : weight_conditions(own, model.states)) {
    Numbers numbers;
    for (const Rational& entry : row) numbers.push_back(sample.number(entry));
    if (!(std::ranges::min(numbers) < 0 && std::ranges::max(numbers) > 0)) continue;
    conditions.push_back(row);
    values.push_back(std::move(numbers));
  }
  ShortWriter write;
  for (const Rational& sum : model.sums) write.keep_sums_of(sum);
  for (const Places& chosen : WeightSearch(values, own.size()).found) {
    RationalMatrix square = submatrix(conditions, chosen, places(own.size()));
    square.emplace_back(own.size());
    const Rationals weights = null_vector(square, chosen.size(), 0);
    LyapunovCandidate made{.view = view};
    for (std::size_t k = 0; k < own.size(); ++k) {
      made.function += weights[k] * own[k].summand();
      const std::string weight = weights[k].numerator().size() > 1 && weights[k].denominator() == 1
                                     ? "(" + write(weights[k]) + ")"
                                     : write(weights[k]);
      made.written += (k > 0 ? " + " : "") + (weights[k] == 1 ? "" : weight + "*") + own[k].written();
    }
    if (std::ranges::count(all, made.function, &LyapunovCandidate::function) == 0) all.push_back(std::move(made));
  }
}

/// Of the block, and of all that it depends on once `replaced` is put in.
std::vector<Coordinate> closure_of(const std::vector<Coordinate>& all, const Places& block,
                                   const Substitution& replaced, std::span<const Variable> states) {
  std::vector<Coordinate> own;
  std::set<Variable> wanted;
  for (const std::size_t i : block) wanted.insert(states[i]);
  for (std::size_t before = -1; before != wanted.size();) {
    before = wanted.size();
    own.clear();
    for (Coordinate next : all) {
      if (!wanted.contains(next.x)) continue;
      for (const auto& [shape, coefficient] : std::exchange(next.rate, {}))
        add_terms(next.rate, coefficient, as_terms(substituted(shape, replaced), states));
      for (const auto& [shape, coefficient] : next.rate) gather(shape.variables(), wanted);
      own.push_back(std::move(next));
    }
  }
  return own;
}

}  // namespace

std::vector<Substitution> level_views(const ExactModel& model, const Rationals& rest) {
  std::vector<Substitution> views(1);
  for (std::size_t choice = 0; choice < model.size() && !model.totals.empty(); ++choice) {
    Substitution view;
    for (const ExactModel::Level& total : model.totals) {
      Places held = places(model.size());
      std::erase_if(held, [&](std::size_t i) {
        return !total.weights[i].as_number() ||
               std::ranges::count_if(model.totals, [i](const auto& other) { return !other.weights[i].is_zero(); }) !=
                   1 ||
               total.weights[i].is_zero();
      });
      const std::size_t out = held[std::min(choice, held.size() - 1)];
      Rational& value = view[model.states[out]] = rest[out];
      for (const std::size_t i : places(model.size(), out))
        value += total.weights[i] / total.weights[out] * (rest[i] - Rational::of(model.states[i]));
    }
    if (view != views.back()) views.push_back(std::move(view));
  }
  return views;
}

std::vector<LyapunovCandidate> lyapunov_candidates(ExactModel& model, const Rationals& rest,
                                                   const std::vector<bool>& is_positive, const Places& block,
                                                   WidePoint sample) {
  std::vector<Coordinate> plain;
  plain.reserve(model.size());
  for (std::size_t i = 0; i < model.size(); ++i)
    plain.push_back({model.states[i], Rational::of(model.states[i]), rest[i], model.terms()[i], is_positive[i]});
  std::vector<LyapunovCandidate> all;
  const auto add_shapes = [&](std::vector<Coordinate> own, const Substitution& view) {
    // Logarithms for all; for those whose rate they divide; for none.
    for (int squares = 0; squares < 3 && !own.empty(); ++squares) {
      for (Coordinate& z : own) {
        const bool divides =
            std::ranges::all_of(z.rate, [&](const auto& term) { return term.first.numerator().degree(z.x) > 0; });
        z.is_square = squares == 2 || (squares == 1 && !divides) || (!z.is_positive && !z.rest.is_zero());
      }
      attempt(lemma / 4, [&] { add_weightings(own, model, view, sample, all); });
    }
  };
  for (const Substitution& view : level_views(model, rest)) {
    std::vector<Coordinate> kept = plain;
    std::erase_if(kept, [&](const Coordinate& z) { return view.contains(z.x); });
    add_shapes(closure_of(kept, block, view, model.states), view);
  }
  // The head count in place of the first state of the block.
  if (!model.totals.empty() || block.size() < 2) return all;
  Coordinate& count = plain[block[0]];
  Rational first = count.value;
  for (const std::size_t i : std::span(block).subspan(1)) {
    count.value += plain[i].value;
    count.rest += plain[i].rest;
    add_terms(count.rate, 1, plain[i].rate);
    first = first - plain[i].value;
  }
  count.is_positive = false;
  add_shapes(closure_of(plain, block, {{count.x, first}}, model.states), {});
  return all;
}

}  // namespace bifold::algebra
