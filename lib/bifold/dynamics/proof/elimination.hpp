#pragma once

#include "bifold/dynamics/proof/exact_algebra.hpp"
#include "bifold/dynamics/proof/interval_tape.hpp"

namespace bifold {

/// Conditions that some of the equilibria meet. They are necessary, and need not be sufficient.
struct Alternative {
  Intervals box;                  ///< Of all the states.
  std::vector<std::size_t> free;  ///< The states that have not been eliminated.
  std::vector<Expr> equations;    ///< These are 0, and use the free states alone.
  std::vector<Expr> nonzero;      ///< These are not.
  std::vector<Expr> definitions;  ///< A state less its formula, for each in the order of elimination.
};

/// Expressions that are all 0, to shrink boxes with.
class Constraints {
 public:
  void add(const Graph& graph, std::span<const Expr> unknowns, std::span<const Expr> equations);
  /// Shrinks the box for as long as that pays. False if it holds no solution.
  [[nodiscard]] bool narrow(Intervals& box, std::size_t& work);

 private:
  std::vector<IntervalTape> tapes_;
};

/// Whether some side has lost a good part of its width, or gained a bound.
[[nodiscard]] bool has_shrunk(const Intervals& before, const Intervals& after);

/// Simplifies the equations of equilibria exactly: splits products such as I (b S - c) = 0 into cases, and solves for
/// states that occur linearly.
class Elimination {
 public:
  enum class Depth {
    affine,  ///< Solves affine equations only, so that no degree grows.
    full,
  };

  Elimination(ExactAlgebra& algebra, std::vector<Expr> unknowns, Depth depth)
      : algebra_(&algebra), unknowns_(std::move(unknowns)), depth_(depth) {}

  /// Simpler cases that hold all the solutions of this one between them, perhaps none. Nothing if it is as simple as
  /// can be made; its equations may then have been rewritten.
  [[nodiscard]] std::optional<std::vector<Alternative>> simplify(Alternative& given);

  /// Whether it has done anything that Depth::affine would not.
  [[nodiscard]] bool has_gone_deep() const { return has_gone_deep_; }
  [[nodiscard]] std::size_t work() const { return work_; }

 private:
  /// Row `row` reads slope * state + rest = 0.
  struct Pivot {
    std::size_t row = 0, state = 0;
    Polynomial slope, rest;
    bool is_safe = false;  ///< The slope is not 0.
    double cost = 0;
  };

  [[nodiscard]] bool load(Alternative& given);
  [[nodiscard]] bool is_nonzero(const Polynomial& polynomial);
  [[nodiscard]] Polynomial without_nonzero_factors(Polynomial row);
  void add_affine_combinations();
  [[nodiscard]] std::optional<std::vector<Alternative>> split_product();
  [[nodiscard]] std::optional<Pivot> choose_pivot(bool affine_only);
  [[nodiscard]] std::vector<Alternative> eliminate(const Pivot& pivot);
  /// The case at hand with the present rows, but for one.
  [[nodiscard]] Alternative without_row(std::size_t row);

  ExactAlgebra* algebra_;
  std::vector<Expr> unknowns_;
  Depth depth_;
  bool has_gone_deep_ = false;
  std::size_t work_ = 0;

  // Of the case at hand:
  Alternative* case_ = nullptr;
  std::vector<Polynomial> rows_;
  std::vector<Polynomial> nonzero_;  ///< Monic, and either an atom or without content.
};

}  // namespace bifold
