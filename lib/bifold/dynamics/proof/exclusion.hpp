#pragma once

#include <deque>

#include "bifold/dynamics/proof/elimination.hpp"
#include "bifold/dynamics/proof/known_zeros.hpp"

namespace bifold {

/// Branch and prune: shows, step by step, that the domain holds no zero but the known ones, to which it may add.
class Exclusion {
 public:
  /// `scales` has for each state a size below which boxes are halved, and above which their logarithms are. The other
  /// arguments must outlive this.
  Exclusion(RigorousModel& model, ExactAlgebra& algebra, KnownZeros& zeros, std::vector<double> scales,
            Elimination::Depth depth);

  [[nodiscard]] bool can_go_on() const { return !cases_.empty() || !boxes_.empty(); }
  /// Whether it has given up on some box.
  [[nodiscard]] bool has_failed() const { return !abandoned_.empty(); }
  /// Whether it has turned out to be the same search as that with Depth::affine.
  [[nodiscard]] bool is_shallow() const { return cases_.empty() && !elimination_.has_gone_deep(); }
  /// Simplifies one case, or prunes one box.
  void step();

  /// A box around all that is not settled; without entries if all is.
  [[nodiscard]] Intervals remainder() const;
  /// A few of the boxes that are still to be pruned.
  [[nodiscard]] std::vector<Intervals> some_boxes() const;
  /// Its cost so far, in arithmetic operations.
  [[nodiscard]] std::size_t work() const { return work_; }

 private:
  /// A case that is as simple as it gets.
  struct Leaf {
    std::vector<std::size_t> free;
    Constraints constraints;
    std::optional<SquareSystem> system;  ///< In the free states.
  };

  void simplify(Alternative given);
  void prune(Leaf& leaf, Intervals box);
  [[nodiscard]] bool narrow(Leaf& leaf, Intervals& box);
  [[nodiscard]] bool is_settled(const Leaf& leaf, const Intervals& box);
  /// The widest of these sides that can still be cut.
  [[nodiscard]] std::optional<std::size_t> side_to_cut(const Intervals& box, std::span<const std::size_t> sides) const;

  RigorousModel* model_;
  ExactAlgebra* algebra_;
  KnownZeros* zeros_;
  std::vector<double> scales_;
  Elimination elimination_;
  Constraints rates_;  ///< The residuals, and sums of them.
  std::vector<std::size_t> all_states_;
  std::vector<Alternative> cases_;
  std::deque<Leaf> leaves_;
  std::deque<std::pair<Leaf*, Intervals>> boxes_;  ///< The largest first, so that what remains at any time is small.
  Intervals abandoned_;
  std::size_t work_ = 0;
};

}  // namespace bifold
