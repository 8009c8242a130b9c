#pragma once

#include <optional>

#include "bifold/core/support/random.hpp"
#include "bifold/dynamics/search/balance_newton.hpp"
#include "bifold/dynamics/search/global_newton.hpp"
#include "bifold/dynamics/search/tolerances.hpp"

namespace bifold {

/// Looks for equilibria with no start point. Each attempt takes the next of a fixed, seeded sequence of starts and
/// strategies, so that a run can be repeated.
class Multistart {
 public:
  explicit Multistart(VectorField& field);

  /// One attempt at the parameters of `at`, or from them if they may move. What it finds may be among the `known`.
  [[nodiscard]] std::optional<Vector> attempt(const Vector& at, std::span<const Vector> known,
                                              bool parameter_moves = false);

  /// Moves y, its parameter too, to the nearest branch.
  bool slide_to_branch(Vector& y) {
    return newton_.converge(y, {.cautious = false, .parameter_moves = true}) && field_.contains(y, tolerance::rough);
  }

  /// Newton's method from a given start.
  bool converge(Vector& y) { return newton_.converge(y, {}) && field_.contains(y, tolerance::rough); }

  [[nodiscard]] std::size_t faces() const { return faces_.size(); }
  [[nodiscard]] int attempts() const { return attempts_; }
  /// The share of the full number of attempts that a model of this size can afford.
  [[nodiscard]] double affordable() const;
  /// How many of the known equilibria are worth the start of a homotopy.
  [[nodiscard]] std::size_t most_homotopies() const { return static_cast<std::size_t>(std::ceil(24 * affordable())); }

 private:
  void choose_start(Vector& y, std::span<const Vector> known);
  void scatter(Vector& y, bool widely, std::span<const int> states);
  void perturb(Vector& y, const Vector& centre);
  void meet_totals(Vector& y);

  VectorField& field_;
  GlobalNewton newton_;
  std::optional<BalanceNewton> balance_;
  Random random_;
  std::vector<InvariantFace> faces_;
  std::vector<int> all_states_;
  std::vector<std::vector<int>> blocks_;  ///< Those of the block-triangular form that can have several solutions.
  int attempts_ = 0;
  std::size_t next_face_ = 0;
};

}  // namespace bifold
