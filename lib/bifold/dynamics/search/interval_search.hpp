#pragma once

#include "bifold/dynamics/proof/rigorous_model.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// Interval branch-and-prune, within a small budget: it finds what random starts miss, and can tell when there is no
/// more.
class IntervalSearch {
 public:
  struct Finds {
    std::vector<Vector> equilibria;  ///< All that it has enclosed.
    std::vector<Vector> suspects;    ///< The middles of some boxes that it could not settle.
    bool is_complete = false;        ///< The domain holds no other.
  };

  explicit IntervalSearch(VectorField& field);

  /// At the parameters of `at`. `effort` scales the budget.
  [[nodiscard]] Finds search(const Vector& at, std::span<const Vector> known, double effort);

 private:
  VectorField& field_;
  std::optional<RigorousModel> model_;  ///< Nothing if it is too large to be worth trying.
};

}  // namespace bifold
