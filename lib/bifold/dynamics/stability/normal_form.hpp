#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/dynamics/stability/null_space.hpp"

// Coefficients on the centre manifold, as in Kuznetsov, Elements of Applied Bifurcation Theory. The right eigenvector
// has unit Euclidean length in the model's own units, and the left one makes their product 1. The field must be
// linearised at the point.

namespace bifold {

struct NullVectors {
  Vector right, left;
};

/// The sign makes the right vector point into the domain from a face, and else makes its largest entry positive.
[[nodiscard]] NullVectors normalised(VectorField& field, const Vector& right, const Vector& left, const Vector& y,
                                     const Vector& scale);

/// A crossing may look upright only because the scale of an absent state is small. Its quadratic term is then neither
/// what is left of a cancellation, nor due to the point's error, and other null vectors give the same.
[[nodiscard]] bool is_quadratic_sure(VectorField& field, const SpecialPoint& point, const Vector& v, const Vector& w);

/// xi' = parameter (p - p0) + quadratic xi^2
void describe_fold(VectorField& field, const Vector& right, const Vector& left, SpecialPoint& point);

/// xi' = crossing (p - p0) xi + quadratic xi^2 + cubic xi^3, measured from the branch along which the states move
/// least.
void describe_branch_point(VectorField& field, BorderedNullSpace& kernel, SpecialPoint& point);

/// z' = (i frequency + crossing (p - p0)) z + c z |z|^2, with first_lyapunov = Re c / frequency.
/// `tangent` is the branch's.
void describe_hopf(VectorField& field, HopfSystem& hopf_system, const Vector& tangent, SpecialPoint& point);

struct Lyapunov {
  double value = not_a_number;
  double terms = 0;  ///< What it would be if its terms did not cancel.
};

[[nodiscard]] Lyapunov first_lyapunov(VectorField& field, const HopfSystem& hopf_system, double frequency,
                                      const Vector& scale);

}  // namespace bifold
