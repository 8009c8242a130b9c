#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/dynamics/search/equilibria.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// By a short search, at these values of the two parameters.
[[nodiscard]] Equilibria equilibria_at(const VectorField& field, const Eigen::Vector2d& varied);

/// A part of the box of two parameters that no curve crosses on which a stable equilibrium comes or goes.
struct Region {
  std::vector<std::array<double, 2>> outline;
  double stable = not_a_number;  ///< The number of stable equilibria; NaN if its samples disagree.
};

/// Cuts the box along the diagram's curves, and counts by a search at a few points of each part.
[[nodiscard]] std::vector<Region> count_regions(VectorField& field, Diagram& diagram);

}  // namespace bifold
