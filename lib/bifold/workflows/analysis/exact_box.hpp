#pragma once

#include <functional>

#include "bifold/dynamics/algebra/decision.hpp"
#include "bifold/workflows/analysis/box_proof.hpp"

namespace bifold::analysis {

/// A box and a premise in exact terms, with the runs of a claim. It needs a ring, and throws an Obstacle.
class ExactBox {
 public:
  using Condition = algebra::Condition;
  using ExactPoint = algebra::ExactPoint;

  /// If `is_general`, the parameters outside the box are symbols too, of which only the signs are known.
  ExactBox(Trial& trial, std::span<const Query* const> queries, bool is_general = false);

  algebra::ExactRun& run(const Subject& subject);
  [[nodiscard]] Condition axioms() const;
  /// What is known of the parameters, and of the unknowns that stand for roots.
  [[nodiscard]] Condition known() const { return interpreter.context & axioms(); }
  [[nodiscard]] Condition defined() const;
  [[nodiscard]] bool has_general_parameters() const { return !general_.empty(); }

  /// The values of the box's unknowns, with typical ones for those that the point lacks.
  [[nodiscard]] ExactPoint in_box(const ExactPoint& point) const;
  [[nodiscard]] ExactPoint exact(const BoxPoint& doubles) const;
  [[nodiscard]] BoxPoint doubles(const ExactPoint& point) const;

  /// A refutation, if `fails` is proved to hold at a point near the given one.
  [[nodiscard]] ExactVerdict refutation(const Condition& fails, const ExactPoint& near, std::string words) const;
  /// Nothing if some parameters are known to meet the premise.
  [[nodiscard]] std::optional<ExactVerdict> vacuity() const;

  std::vector<double> numerals;
  algebra::ExactInterpreter interpreter;
  Condition admitted;  ///< The box and the premise.

 private:
  void add_side(const BoxSide& side);

  Trial& trial_;
  bool is_general_;
  algebra::Rationals sides_;
  std::set<std::string> differentiated_;
  std::map<std::pair<std::string, mpq_class>, algebra::Rational> general_;
  std::map<std::pair<const Request*, std::string>, algebra::ExactRun> runs_;
};

/// Does the task in a ring of its own, and turns an obstacle into a reason.
[[nodiscard]] ExactVerdict in_ring(const Trial& trial, std::span<const Query* const> queries, std::size_t work,
                                   const std::function<ExactVerdict()>& task);

}  // namespace bifold::analysis
