#pragma once

#include "bifold/core/expression/derivative.hpp"
#include "bifold/core/linear/dense_lu.hpp"
#include "bifold/model/invariant_face.hpp"

namespace bifold {

/// Newton's method on log(gains/losses) = 0 for each rate, in the logarithms of the states' sizes.
///
/// Wherever one gain and one loss dominate, these equations are linear, so a step goes straight to the next balance of
/// terms, however many decades away. A factor that all terms share drops out, so no start falls onto a face.
class BalanceNewton {
 public:
  explicit BalanceNewton(VectorField& field);

  /// Moves y towards an equilibrium with the same signs and zeros. Returns whether it has all but reached one.
  bool approach(Vector& y, bool parameter_moves);

 private:
  bool linearise(const Vector& y, bool parameter_moves);

  VectorField& field_;
  std::vector<PartialDerivative> entries_;  ///< Rows 2 i and 2 i + 1 are the gains and the losses of state i.
  std::unique_ptr<Tape> tape_;
  std::optional<Evaluator> evaluator_;
  DenseLu<double> lu_;
  Vector values_, gaps_, tangent_;
  double parameter_unit_ = 1;
};

}  // namespace bifold
