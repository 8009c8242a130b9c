#pragma once

#include <functional>

#include "bifold/dynamics/algebra/evaluation.hpp"

namespace bifold::algebra {

/// Whether a condition has a real solution.
struct Decision {
  enum class Answer : std::uint8_t { impossible, possible, open };

  Answer answer = Answer::open;
  /// If one is possible: a solution, or a point near one that is irrational. Whoever relies on it must check it.
  ExactPoint point;
  std::set<std::string> methods;  ///< If none is: by what that was shown, other than signs at sight.

  [[nodiscard]] bool is_impossible() const { return answer == Answer::impossible; }
  [[nodiscard]] bool is_possible() const { return answer == Answer::possible; }
};

/// The work for a question whose answer only shortens the way, and for a step of a proof.
constexpr std::size_t glance = 40'000, lemma = 600'000;

/// Tries signs of coefficients, samples, nlsat and bisection, each in turn with more and more work.
[[nodiscard]] Decision decide(const Condition& condition, std::size_t work);

[[nodiscard]] inline bool is_impossible(const Condition& condition, std::size_t work) {
  return decide(condition, work).is_impossible();
}
[[nodiscard]] inline bool implies(const Condition& given, const Condition& wanted, std::size_t work) {
  return wanted.is_true() || is_impossible(given & !wanted, work);
}

/// Whether it is proved to hold at the point, whatever the unknowns are that have no value there.
[[nodiscard]] bool holds_at(const Condition& condition, const ExactPoint& point);

/// The point with as many values made typical, and the others as short, as `is_kept` allows.
[[nodiscard]] ExactPoint tidied(ExactPoint point, const std::function<bool(const ExactPoint&)>& is_kept);

/// The same for a solution of equations, whose other values must then be found again. It too must be checked.
[[nodiscard]] ExactPoint plainest_solution(Condition condition, ExactPoint solution);

/// "beta = 0.3, k = 2/7"
[[nodiscard]] std::string written(const ExactPoint& point);
[[nodiscard]] std::string written(const mpq_class& number);

}  // namespace bifold::algebra
