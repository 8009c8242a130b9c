#pragma once

#include "bifold/workflows/exact/exact_run.hpp"

namespace bifold::algebra {

/// Works out the expressions of claims as functions of the parameters of a box. Throws an Obstacle at what it cannot.
class ExactInterpreter {
 public:
  /// A point of a run, for the parameters at which it is the one meant.
  struct Site {
    Rationals values;  ///< The states, and perhaps the varied parameter.
    Condition is, is_not;
  };
  struct Chosen {
    std::vector<Site> sites;
    Condition missing = false;
  };

  /// `run_of` gives the exact run of a subject.
  ExactInterpreter(std::function<ExactRun&(const Subject&)> run_of, std::vector<double> long_numerals)
      : run_of_(std::move(run_of)), long_numerals_(std::move(long_numerals)) {}

  [[nodiscard]] PiecewiseValue value(const claims::Program& program);
  /// The point of a program that was compiled `at` one.
  [[nodiscard]] Chosen point(const claims::Program& program);

  /// Whether `all` goes over the equations of equilibria, and not over their solutions.
  bool leaves_unsolved = false;
  /// Whether an equilibrium with an eigenvalue on the axis, and none beyond, is undecided. Else it is not stable.
  bool doubts_the_axis = false;
  /// What is known of the parameters.
  Condition context;
  /// On the flags that stand for "there is a point at which ...". Whatever the parameters, the truth meets them.
  Condition axioms;
  /// Each flag, after what makes it true.
  std::vector<std::array<Condition, 2>> flags;

 private:
  struct Where {
    const claims::Program* program = nullptr;
    std::size_t subject = 0;
    const Rationals* site = nullptr;
  };
  using Test = std::function<PiecewiseValue(const Rationals&)>;
  struct Points {
    std::vector<Site> sites;
    std::vector<SolutionCrowd> crowds;
    Test filter = [](const Rationals&) { return PiecewiseValue::of(1); };  ///< For the crowds.
    Condition missing = false;
    bool is_of_diagram = false;
  };

  [[nodiscard]] ExactRun& run(Where where) const { return run_of_(where.program->subjects[where.subject]); }
  [[nodiscard]] Substitution substitution(Where where) const;
  [[nodiscard]] PiecewiseValue value(const claims::Instruction& node, Where where);
  [[nodiscard]] PiecewiseValue formula(const claims::Instruction& node, Where where);
  [[nodiscard]] PiecewiseValue column(const std::string& name, Where where);
  [[nodiscard]] PiecewiseValue eigenvalue(const claims::Instruction& node, Where where);
  [[nodiscard]] PiecewiseValue elasticity(const std::string& parameter, Where where);
  [[nodiscard]] PiecewiseValue response(const claims::Instruction& node, Where where);
  [[nodiscard]] PiecewiseValue count(const Points& points);
  [[nodiscard]] PiecewiseValue all(const claims::Instruction& node, Where where);

  [[nodiscard]] Points points(const claims::Instruction& node, Where where, bool may_stay_unsolved = false);
  [[nodiscard]] Points rows(const claims::Collection& collection, Where where, bool may_stay_unsolved);
  void keep(Points& points, const Test& test);
  [[nodiscard]] Points pick(const Points& among, long index);
  /// A flag that is true if the crowd has so many members that meet the condition.
  [[nodiscard]] Condition some(const SolutionCrowd& crowd, std::size_t count,
                               const std::function<Condition(const Rationals&)>& meets,
                               const std::function<Condition(const Rationals&)>& surely_meets);

  std::function<ExactRun&(const Subject&)> run_of_;
  std::vector<double> long_numerals_;
};

/// The names of the parameters to which the program takes elasticities.
void differentiated_parameters(const claims::Instruction& node, std::set<std::string>& names);

}  // namespace bifold::algebra
