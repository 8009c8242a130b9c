#pragma once

#include "bifold/dynamics/proof/critical_mode.hpp"

namespace bifold {

/// A special point as it was computed. Nothing that is proved rests on it.
struct PointGuess {
  enum class Kind { fold, transcritical, pitchfork, hopf, cusp };

  Kind kind = Kind::fold;
  std::vector<double> point;  ///< The unknowns of the model.
  std::vector<double> sizes;  ///< For each, a distance that is not negligible.
  double frequency = 0;
  double gap = 1;  ///< From the critical eigenvalue to the nearest other one.
};

struct PointProof {
  Intervals enclosure;  ///< Of the unknowns of the model. Empty unless the point is proved.
  /// Around a branch point, if one is found: no other equilibrium in it has a singular Jacobian.
  Intervals isolation;
  Interval frequency;
  bool is_supercritical = false;  ///< Of a pitchfork or a Hopf point.
  std::string shortfall;          ///< What was and was not shown of a point that is not proved, as a clause.
};

/// Proves that there is a bifurcation that is not degenerate. docs/methods/proofs.md lists the conditions.
class BifurcationProver {
 public:
  /// The model must have no obstacle, and its rates must use no varied parameter but the first so many: two for a
  /// cusp, and else one.
  explicit BifurcationProver(RigorousModel model, std::size_t parameters = 1);

  [[nodiscard]] PointProof prove(const PointGuess& guess);

 private:
  [[nodiscard]] std::optional<IntervalMatrix> jacobian(const Intervals& point);
  [[nodiscard]] Intervals in_model(const Intervals& box) const;
  [[nodiscard]] Holding face_of(const PointGuess& guess);
  [[nodiscard]] std::optional<CriticalMode> estimate_mode(const PointGuess& guess, const Holding& face);
  [[nodiscard]] bool enclose_mode(PointGuess::Kind kind, const Holding& face, CriticalMode& mode);
  [[nodiscard]] bool has_mirror(const Holding& face, std::size_t pivot);
  [[nodiscard]] PointProof prove_by_exchange(const PointGuess& guess);
  [[nodiscard]] PointProof prove_in_pairs(const PointGuess& guess, std::span<const std::array<std::size_t, 2>> pairs);
  [[nodiscard]] PointProof prove_on(const PointGuess& guess, const Holding& face);

  LevelSet system_;
  std::vector<PartialDerivative> entries_;
  IntervalTape linearisation_, coordinates_, rates_;
  NormalForms forms_;
  bool may_exchange_ = true;
};

}  // namespace bifold
