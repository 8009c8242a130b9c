#include "bifold/workflows/exact/exact_run.hpp"

#include <algorithm>

#include "bifold/dynamics/algebra/decision.hpp"
#include "bifold/dynamics/symbolic/hurwitz.hpp"

namespace bifold::algebra {
namespace {

/// The work for solving a model's equations.
constexpr std::size_t solving_work = 4 * lemma;

}  // namespace

ExactRun::ExactRun(const Subject& subject, const std::map<std::size_t, Rational>& given,
                   const std::set<std::string>& differentiated, const std::vector<double>& long_numerals)
    : subject_(subject),
      long_numerals_(long_numerals),
      parameters_(exact_parameters(*subject.model, given, long_numerals)) {
  if (!subject.request->vary.empty()) varied_ = parameter_index(*subject.model, subject.request->vary[0].parameter);
  for (std::size_t p = 0; p < parameters_.size(); ++p) {
    const std::optional<Variable> x =
        parameters_[p].denominator() == 1 ? parameters_[p].numerator().as_variable() : std::nullopt;
    const auto follows = [&](const Rational& other) { return x && depends_on(other, *x); };
    if (!differentiated.contains(subject.model->parameters[p].name) ||
        (x && is_unknown(*x) && std::ranges::count_if(parameters_, follows) == 1))
      continue;
    const Rational own =
        Rational::of(new_unknown("", parameter_values(*subject.model)[p], KnownSigns().of(parameters_[p])));
    ties_ &= has_sign(own - std::exchange(parameters_[p], own), zero);
  }
  axioms = ties_;
}

ExactModel& ExactRun::model() {
  if (model_) {
    model_->require_plain_rates();
    return *model_;
  }
  const Request& request = *subject_.request;
  if (request.vary.size() > 1) throw Obstacle("nothing is proved of a diagram in two parameters");
  if (request.reachable || request.from_init)
    throw Obstacle("nothing is proved of a run with 'reachable' or 'from_init'");
  Rationals values = parameters_;
  if (varied_) {
    const Range& range = request.vary[0];
    values[*varied_] = Rational::of(
        new_unknown(range.parameter, (range.lower + range.upper) / 2, range.lower > 0 ? positive : any_sign));
  }
  model_.emplace(*subject_.model, std::move(values), long_numerals_);
  return model();
}

Condition ExactRun::defined() const {
  Condition holds = model_ ? model_->defined : true;
  for (const Rational& value : parameters_) holds &= is_defined(value);
  return holds;
}

ExactEpidemic& ExactRun::epidemic() { return epidemic_ ? *epidemic_ : epidemic_.emplace(model()); }

const SolutionList& ExactRun::equilibria() {
  if (equilibria_) return *equilibria_;
  const PolynomialSystem system = equations_at_rest(model(), context_);
  if (!attempt(solving_work, [&] { equilibria_ = solutions_of(system); }).empty()) {
    SolutionCrowd all{{}, system.unknowns, system.guard};
    for (const Variable x : system.unknowns) all.values.push_back(Rational::of(x));
    for (const Rational& equation : system.equations) all.holds &= has_sign(equation, zero);
    equilibria_ = {.crowds = {all}};
  }
  axioms &= equilibria_->axioms;
  return *equilibria_;
}

const SolutionList& ExactRun::faces() {
  if (faces_) return *faces_;
  std::set<std::vector<Signs>> patterns;
  const auto add = [&](const Rationals& values, const Condition& exists) {
    std::vector<Signs> signs;
    for (const Rational& value : values) {
      const bool is_positive =
          !value.is_zero() && implies(context_ & axioms & exists, has_sign(value, positive), glance);
      signs.push_back(value.is_zero() ? zero : is_positive ? positive : any_sign);
    }
    patterns.insert(signs);
  };
  for (const SingleSolution& single : equilibria().singles) add(single.values, single.exists);
  for (const SolutionCrowd& crowd : equilibria().crowds) add(crowd.values, crowd.holds);
  SolutionList list;
  for (const std::vector<Signs>& signs : patterns) {
    SolutionCrowd& crowd = list.crowds.emplace_back();
    for (std::size_t i = 0; i < signs.size(); ++i) {
      crowd.values.push_back(signs[i] == zero ? 0 : Rational::of(model().states[i]));
      crowd.holds &= has_sign(crowd.values[i], signs[i]);
      if (signs[i] != zero) crowd.unknowns.push_back(model().states[i]);
    }
    const Substitution there = model().at(crowd.values);
    crowd.holds &= substituted(model().in_domain() & model().has_rates(), there);
    for (const Rational& residual : model().residuals()) crowd.holds &= has_sign(substituted(residual, there), zero);
  }
  return faces_.emplace(std::move(list));
}

Condition ExactRun::in_range() {
  const Range& range = subject_.request->vary[0];
  return is_between(model().parameters[varied_.value()], range.lower, range.upper);
}

const SolutionList& ExactRun::branches() {
  if (branches_) return *branches_;
  SolutionList list;
  for (const Triangular& branch :
       branches_of(model(), model().parameters[varied_.value()].variables()[0], in_range(), context_)) {
    list.crowds.push_back({branch.values, branch.loose, branch.guard});
  }
  return branches_.emplace(std::move(list));
}

const PointCandidates& ExactRun::points(std::string_view kind) {
  if (const auto found = points_.find(kind); found != points_.end()) return found->second;
  const Rational p = model().parameters[varied_.value()];
  PointCandidates found = candidate_points(model(), kind, p.variables()[0], in_range(), context_);
  axioms &= found.list.axioms;
  return points_.emplace(kind, std::move(found)).first->second;
}

const SolutionList& ExactRun::disease_free() {
  if (disease_free_) return *disease_free_;
  ExactModel& healthy = epidemic().healthy();
  SolutionList list = solutions_of(equations_at_rest(healthy, context_));
  if (!list.crowds.empty()) throw Obstacle("the disease-free state was not shown to be one point");
  axioms &= list.axioms;
  std::vector<Condition> is_stable;
  for (const SingleSolution& single : list.singles) {
    // The one rest of a population is its disease-free state, stable or not.
    const bool is_alone = list.singles.size() == 1;
    is_stable.push_back(single.exists &
                        (is_alone ? true : is_hurwitz(substituted(healthy.jacobian(), healthy.at(single.values)))));
  }
  for (std::size_t k = 0; k < list.singles.size(); ++k) {
    list.singles[k] = {epidemic().with_infected(list.singles[k].values), is_stable[k]};
    for (const std::size_t other : places(is_stable.size(), k)) list.singles[k].exists &= !is_stable[other];
  }
  std::erase_if(list.singles,
                [&](const SingleSolution& single) { return is_impossible(context_ & axioms & single.exists, glance); });
  return disease_free_.emplace(std::move(list));
}

PiecewiseValue ExactRun::r0(const Substitution& point) {
  const RationalMatrix f = substituted(epidemic().infections, point), v = substituted(epidemic().transitions, point);
  // With F >= 0 and V a regular M-matrix, F V^-1 >= 0, and its spectral radius is its greatest real eigenvalue.
  Condition applies;
  for (std::size_t i = 0; i < v.size(); ++i) {
    for (std::size_t j = 0; j < v.size(); ++j) {
      applies &= substituted(is_defined(epidemic().infections[i][j]) & is_defined(epidemic().transitions[i][j]), point);
      applies &= has_sign(f[i][j], non_negative) & (i == j ? true : has_sign(v[i][j], non_positive));
    }
    applies &= has_sign(determinant(submatrix(v, places(i + 1), places(i + 1))), positive);
  }
  PiecewiseValue greatest = PiecewiseValue::of(0);
  for (const Monic& factor : characteristic_factors(next_generation_matrix(f, v))) {
    const std::optional<RealRoots> real = real_roots_of(factor);
    if (!real) throw Obstacle("R0 is a root of a polynomial of too high a degree");
    PiecewiseValue raised = greatest, next;
    for (const Rational& root : real->roots) raised = applied(Op::max, raised, PiecewiseValue::of(root), {});
    next.add(real->exist, raised);
    next.add(!real->exist, greatest);
    std::erase_if(next.pieces,
                  [&](const auto& piece) { return is_impossible(context_ & axioms & applies & piece.when, glance); });
    if (next.pieces.size() == 1) next.pieces[0].when = true;
    greatest = std::move(next);
  }
  PiecewiseValue made;
  made.add(simplified(applies, known_from(context_)), greatest);
  return made;
}

PiecewiseValue ExactRun::r0_along(const Substitution& point) {
  if (!disease_free().axioms.is_true()) throw Obstacle("the disease-free state has no formula");
  const Substitution parameter{*point.find(model().parameters[varied_.value()].variables()[0])};
  PiecewiseValue made;
  for (const auto& [values, exists] : disease_free().singles) {
    Substitution there = model().at(substituted(values, parameter));
    there.insert(*parameter.begin());
    made.add(substituted(exists, parameter), r0(there));
  }
  return made;
}

PiecewiseValue ExactRun::is_backward(const Substitution& point) {
  const auto is_absent = [&](std::size_t i) { return point.at(model().states[i]).is_zero(); };
  if (!std::ranges::all_of(epidemic().infected, is_absent)) return {};
  for (std::size_t k = 0; k < model().free.size(); ++k) {
    std::optional<CriticalMode> mode;
    if (model().model.states[model().free[k]].infected)
      attempt(2 * lemma, [&] { mode = critical_mode(model(), point, k, k); });
    if (!mode) continue;
    Condition is_invasion = has_sign(mode->regular, nonzero) & compared(r0(point), PiecewiseValue::of(1), zero).yes();
    for (const std::size_t i : epidemic().infected) is_invasion &= has_sign(mode->direction[i], non_negative);
    return PiecewiseValue::truth(is_invasion & has_sign(mode->quadratic * mode->overlap, positive),
                                 is_invasion & has_sign(mode->quadratic * mode->overlap, negative));
  }
  return {};
}

}  // namespace bifold::algebra
