#pragma once

#include "bifold/dynamics/proof/rigorous_model.hpp"
#include "bifold/dynamics/proof/square_system.hpp"

namespace bifold {

class ExactAlgebra;

/// The zeros of a model's residuals that have been proved, all different. No parameter is varied.
class KnownZeros {
 public:
  enum class Place { inside, outside, undecided };

  struct Entry {
    Intervals enclosure;
    Place place = Place::undecided;  ///< In the domain, whose edge is part of it.
  };

  /// Both must outlive this, and the algebra must be on the model's graph.
  KnownZeros(RigorousModel& model, ExactAlgebra& algebra, std::vector<Intervals> spared = {});

  [[nodiscard]] const std::vector<Entry>& entries() const { return entries_; }
  [[nodiscard]] SquareSystem& system() { return system_; }
  /// Holds the domain, whose bounds may be inexact.
  [[nodiscard]] Intervals domain() const;

  /// The entry, old or new, of the zero that Newton's method reaches from the guess, if that can be proved.
  std::optional<std::size_t> offer(std::span<const double> guess);
  /// Whether it is proved that the box holds no zero but this one.
  [[nodiscard]] bool is_alone_in(std::size_t entry, Intervals box);
  /// Whether it lies within one of the boxes that are not to be searched.
  [[nodiscard]] bool is_spared(const Intervals& box) const {
    return std::ranges::any_of(spared_,
                               [&](const Intervals& own) { return std::ranges::equal(own, box, &Interval::contains); });
  }

 private:
  [[nodiscard]] Place locate(Intervals& enclosure);
  [[nodiscard]] bool lies_on_face(Intervals& enclosure, std::span<const std::size_t> held,
                                  std::span<const Expr> bounds);

  std::vector<Intervals> spared_;
  RigorousModel* model_;
  ExactAlgebra* algebra_;
  SquareSystem system_;
  IntervalTape rates_;  ///< Those that totals replace must be smooth at a zero too.
  Intervals lower_, upper_;
  std::vector<Entry> entries_;
};

[[nodiscard]] inline bool overlap(const Intervals& a, const Intervals& b) {
  return std::ranges::equal(a, b, [](Interval x, Interval y) { return !intersection(x, y).is_empty(); });
}

[[nodiscard]] inline std::vector<double> middle_of(const Intervals& box) {
  std::vector<double> middle(box.size());
  std::ranges::transform(box, middle.begin(), &Interval::middle);
  return middle;
}

/// Widens `around`, which has no entries at first, to hold the box too.
inline void include(Intervals& around, const Intervals& box) {
  if (around.empty()) around = box;
  std::ranges::transform(around, box, around.begin(), hull);
}

}  // namespace bifold
