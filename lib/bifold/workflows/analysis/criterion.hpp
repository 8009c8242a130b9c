#pragma once

#include "bifold/workflows/analysis/document.hpp"
#include "bifold/workflows/analysis/outcome.hpp"
#include "bifold/workflows/claims/query.hpp"
#include "bifold/workflows/exact/interpreter.hpp"

namespace bifold::analysis {

/// What a claim asks of its runs: `holds`, or `value` with `equals` or `printed`.
class Criterion {
 public:
  /// Throws InputError.
  Criterion(const Entry& claim, std::span<const Subject> subjects);

  [[nodiscard]] bool uses(std::size_t subject) const {
    return query_.uses(subject) || (equals_ && equals_->uses(subject));
  }

  /// The fields of an outcome that depend on the results, one for each subject.
  [[nodiscard]] ClaimOutcome judge(std::span<const Result* const> results) const;
  /// Replaces that verdict by a proved one, if the enclosures decide it.
  void prove(std::span<const Result* const> results, ClaimOutcome& outcome) const;

  /// Its truth as a function of the parameters. Throws an Obstacle.
  [[nodiscard]] algebra::PiecewiseValue exactly(algebra::ExactInterpreter& interpreter) const;
  [[nodiscard]] std::vector<const Query*> queries() const;

 private:
  void read_printed(const Entry& printed);
  void judge_value(const Answer& value, const Answer& target, ClaimOutcome& outcome) const;
  /// 1 or 0 if it is certain whether the value is within the tolerance of its target.
  [[nodiscard]] Interval agreement(Interval value, std::span<const Result* const> results) const;

  Query query_;
  std::optional<Query> equals_;
  std::optional<double> printed_;
  int digits_ = 10;  ///< To show.
  double rtol_ = 1e-9;
  std::optional<double> atol_;  ///< For `printed`, half a unit of its last digit.
};

}  // namespace bifold::analysis
