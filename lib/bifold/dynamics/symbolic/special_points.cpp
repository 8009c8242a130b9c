#include "bifold/dynamics/symbolic/special_points.hpp"

#include <algorithm>

#include "bifold/dynamics/symbolic/hurwitz.hpp"

namespace bifold::algebra {
namespace {

/// The null vector of [J | f_p] by Cramer's rule: the free states, then p. It is 0 where branches cross.
Rationals branch_tangent(const ExactModel& model, Variable p) {
  Rationals tangent;
  for (std::size_t column = 0; column < model.free.size(); ++column) {
    RationalMatrix replaced = model.jacobian();
    for (std::size_t row = 0; row < replaced.size(); ++row) {
      const Rational& rate = model.rates[model.free[row]];
      Rational slope = derivative(rate, p);
      for (const ExactModel::Level& total : model.totals) {
        const Rational shift = derivative(model.residuals()[total.pivot], p);
        slope += -derivative(rate, model.states[total.pivot]) * shift;
      }
      replaced[row][column] = slope;
    }
    tangent.push_back(-determinant(replaced));
  }
  tangent.push_back(determinant(model.jacobian()));
  return tangent;
}

Rational along_branch(const Rational& f, const ExactModel& model, Variable p, const Rationals& tangent) {
  Rationals direction = model.in_all_states(std::span(tangent).first(model.free.size()));
  for (const ExactModel::Level& total : model.totals) {
    direction[total.pivot] += -derivative(model.residuals()[total.pivot], p) * tangent.back();
  }
  return derivative(f, model.states, direction) + derivative(f, p) * tangent.back();
}

/// Where the determinant passes through 0 along a smooth branch, another branch crosses it (Krasnoselskii).
Condition crosses_smooth_branch(ExactModel& model, Variable p, const Substitution& point, const Rational& determinant,
                                const Decomposition& branches) {
  Condition crosses = false;
  for (const Triangular& branch : branches.cases) {
    if (!branch.roots.empty() || !branch.loose.empty()) continue;
    attempt(Ring::current().work_left(), [&] {
      const Substitution on_it = model.at(branch.values);
      if (!std::ranges::all_of(substituted(model.residuals(), on_it),
                               [](const Rational& f) { return reduced(f).is_zero(); }))
        return;
      Condition is_there;
      for (std::size_t i = 0; i < model.size(); ++i) {
        is_there &= substituted(is_defined(branch.values[i]), point) &
                    has_sign(substituted(branch.values[i], point) - point.at(model.states[i]), zero);
      }
      if (!is_there.is_false())
        crosses |= is_there & has_sign(substituted(derivative(substituted(determinant, on_it), p), point), nonzero);
    });
  }
  return crosses;
}

}  // namespace

PointCandidates candidate_points(ExactModel& model, std::string_view kind, Variable p, const Condition& range,
                                 const Condition& context) {
  const Rationals tangent = branch_tangent(model, p);
  PolynomialSystem system = equations_at_rest(model, context & range);
  const Decomposition branches = kind == "branch" ? triangulate(system) : Decomposition();
  system.context = context;
  system.guard &= range;
  system.unknowns.push_back(p);

  std::optional<HopfTest> hopf;
  Condition may_cross = false;
  for (const Rational& part : tangent) may_cross |= has_sign(part, nonzero);
  may_cross = !may_cross;
  if (kind == "hopf") {
    Monic whole{1};
    for (const Monic& factor : characteristic_factors(model.jacobian())) {
      Monic product(whole.size() + factor.size() - 1);
      for (std::size_t k = 0; k < whole.size() * factor.size(); ++k) {
        product[k / factor.size() + k % factor.size()] += whole[k / factor.size()] * factor[k % factor.size()];
      }
      whole = std::move(product);
    }
    if (whole.size() < 3) return {};
    hopf = hopf_test(whole);
    system.equations.push_back(hopf->test);
    system.guard &= has_sign(hopf->regular, zero) | has_sign(hopf->scaled_square * hopf->regular, positive);
  } else if (kind == "fold") {
    system.equations.push_back(tangent.back());
    system.guard &= !may_cross;
  } else {
    system.equations.insert(system.equations.end(), tangent.begin(), tangent.end());
  }

  PointCandidates found{solutions_of(system)};
  for (const SingleSolution& single : found.list.singles) {
    Substitution point = model.at(single.values);
    point.emplace(p, single.values.back());
    const auto is_nonzero = [&](const Rational& f) { return has_sign(substituted(f, point), nonzero); };
    const Condition is_smooth = substituted(model.is_smooth(), point);
    if (kind == "branch") {
      found.is_one.push_back(is_smooth & crosses_smooth_branch(model, p, point, tangent.back(), branches));
    } else {
      const Condition passes = is_nonzero(along_branch(hopf ? hopf->test : tangent.back(), model, p, tangent));
      found.is_one.push_back(is_smooth & passes & (hopf ? is_nonzero(hopf->regular) : true));
    }
  }
  return found;
}

}  // namespace bifold::algebra
