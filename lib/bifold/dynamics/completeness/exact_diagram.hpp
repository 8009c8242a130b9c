#pragma once

#include "bifold/dynamics/completeness/critical_points.hpp"
#include "bifold/dynamics/symbolic/triangular.hpp"

namespace bifold::algebra {

/// The branches of a diagram in exact functions, in a ring of their own. Throws an Obstacle.
class ExactDiagram {
 public:
  ExactDiagram(const DiagramProblem& problem, std::size_t work);

  Symbols symbols;
  Variable p;
  ExactModel model;
  std::vector<Triangular> branches;
};

}  // namespace bifold::algebra
