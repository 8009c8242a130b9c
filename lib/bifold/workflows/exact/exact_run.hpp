#pragma once

#include "bifold/dynamics/symbolic/reproduction.hpp"
#include "bifold/dynamics/symbolic/special_points.hpp"
#include "bifold/workflows/exact/piecewise_value.hpp"

namespace bifold::algebra {

/// What a run would find, for all the parameters of a box at once. Each part is worked out when it is first asked for,
/// and throws an Obstacle if it cannot be.
class ExactRun {
 public:
  /// `given` are the values of some parameters, by their places. Each of the `differentiated` gets an unknown of its
  /// own, which the axioms tie to its value.
  ExactRun(const Subject& subject, const std::map<std::size_t, Rational>& given,
           const std::set<std::string>& differentiated, const std::vector<double>& long_numerals);

  /// What is known of the parameters, from now on.
  void assume(const Condition& context) { context_ = context & ties_; }

  /// The set values; in the model, the varied parameter of a diagram is an unknown.
  [[nodiscard]] const Rationals& parameters() const { return parameters_; }
  [[nodiscard]] std::optional<std::size_t> varied() const { return varied_; }
  [[nodiscard]] ExactModel& model();
  /// That the model, as far as it was used, has a meaning.
  [[nodiscard]] Condition defined() const;

  [[nodiscard]] const SolutionList& equilibria();
  /// The same without solving: a crowd for each choice of the states that are 0.
  [[nodiscard]] const SolutionList& faces();
  [[nodiscard]] const SolutionList& branches();
  [[nodiscard]] const PointCandidates& points(std::string_view kind);
  /// The one state without infection that is stable without it; no single solution exists where there are several.
  [[nodiscard]] const SolutionList& disease_free();
  /// At a state without infection.
  [[nodiscard]] PiecewiseValue r0(const Substitution& point);
  /// At the disease-free state, with the varied parameter as at this point.
  [[nodiscard]] PiecewiseValue r0_along(const Substitution& point);
  /// Of the branch at such a state: that R0 is 1 there and it is backward, or that it is forward.
  [[nodiscard]] PiecewiseValue is_backward(const Substitution& point);

  /// Those of all the lists so far.
  Condition axioms;

 private:
  [[nodiscard]] ExactEpidemic& epidemic();
  [[nodiscard]] Condition in_range();

  Subject subject_;
  std::vector<double> long_numerals_;
  Rationals parameters_;
  std::optional<std::size_t> varied_;
  Condition ties_, context_;
  std::optional<ExactModel> model_;
  std::optional<ExactEpidemic> epidemic_;
  std::optional<SolutionList> equilibria_, faces_, branches_, disease_free_;
  std::map<std::string, PointCandidates, std::less<>> points_;
};

}  // namespace bifold::algebra
