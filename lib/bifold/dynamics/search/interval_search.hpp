#pragma once

#include <functional>
#include <memory>

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

struct RigorousModel;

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

  /// Over the whole range of the one parameter: offers the middle of each box that cannot be ruled out, though none of
  /// the branches is in it. Those may grow meanwhile. This finds isolas that lie between all the values tried.
  void search_between(const std::vector<Branch>& branches, const std::function<void(const Vector&)>& offer);

 private:
  void prune_between(std::uint32_t sides, const std::vector<Branch>& branches,
                     const std::function<void(const Vector&)>& offer);

  VectorField& field_;
  std::shared_ptr<const RigorousModel> model_;  ///< Null if it is too large to be worth trying.
};

}  // namespace bifold
