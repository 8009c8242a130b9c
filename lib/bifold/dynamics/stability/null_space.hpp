#pragma once

#include "bifold/core/linear/bordered.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// The directions that F_y, or F_x with the first few parameters, nearly annihilates, from the bordered systems
///
///     [ F_y  B ] [ V ]   [ 0 ]          [ W' * ] [ F_y  B ]
///     [ C'   0 ] [ G ] = [ I ]    and            [ C'   0 ] = [ 0  I ].
///
/// G is smooth in y and vanishes exactly where the rank falls by `defect`, with dG = -W' F_yy[V, dy].
class BorderedNullSpace {
 public:
  BorderedNullSpace(VectorField& field, Index parameters, Index defect);

  /// Chooses B and C near the singular vectors at the field's present point, and solves.
  bool aim(const Vector& scale);
  /// Solves with the borders as they are.
  bool update(const Vector& scale);
  /// Takes the last solution for the borders.
  void renew_borders(const Vector& scale);
  /// The d with C' d = 0 and F_y d = b, but for a multiple of B, which goes to `remainder`.
  [[nodiscard]] Vector solve(const Vector& b, Vector* remainder = nullptr);

  Matrix right;  ///< V: states + parameters by parameters + defect.
  Matrix left;   ///< W: states by defect.
  Matrix test;   ///< G: defect by parameters + defect.

 private:
  VectorField& field_;
  Index parameters_, defect_;
  BorderedSolver<double> solver_;
};

/// The same for J - i frequency M, with one complex border: g vanishes where i frequency is an eigenvalue.
class HopfSystem {
 public:
  explicit HopfSystem(VectorField& field) : field_(field), solver_(field.pattern(), 1) {}

  bool aim(double frequency, const Vector& scale);
  bool update(double frequency, const Vector& scale);
  void renew_borders(const Vector& scale);

  /// The derivatives of g along a change of y, and by the frequency.
  [[nodiscard]] Complex along(const Vector& direction);
  [[nodiscard]] Complex by_frequency() const;

  ComplexVector right;
  ComplexVector left;  ///< Not conjugated: left' (J - i frequency M) = 0.
  Complex test;

 private:
  VectorField& field_;
  BorderedSolver<Complex> solver_;
};

}  // namespace bifold
