#pragma once

#include "bifold/dynamics/algebra/symbols.hpp"

namespace bifold::algebra {

/// Row by row.
using RationalMatrix = std::vector<Rationals>;
using Places = std::vector<std::size_t>;

[[nodiscard]] RationalMatrix jacobian(std::span<const Rational> f, std::span<const Variable> x);
[[nodiscard]] RationalMatrix substituted(RationalMatrix matrix, const Substitution& values);
[[nodiscard]] RationalMatrix submatrix(const RationalMatrix& matrix, const Places& rows, const Places& columns);
[[nodiscard]] RationalMatrix transposed(const RationalMatrix& matrix);
/// 0, ..., count - 1, but for one.
[[nodiscard]] Places places(std::size_t count, std::size_t left_out = -1);

/// The diagonal blocks of the block-triangular form.
[[nodiscard]] std::vector<Places> blocks_of(const RationalMatrix& matrix);

[[nodiscard]] Rational determinant(const RationalMatrix& matrix);

/// The x with A x = b, wherever the determinant is not 0. Throws an Obstacle if it is 0 throughout.
[[nodiscard]] Rationals solved(RationalMatrix a, Rationals b);

/// The v with v[column] = 1 that each row of the matrix but `row` takes to 0.
[[nodiscard]] Rationals null_vector(const RationalMatrix& matrix, std::size_t row, std::size_t column);

/// z^n + c[1] z^(n-1) + ... + c[n], with c[0] = 1.
using Monic = Rationals;
/// The irreducible factors of the characteristic polynomial, each as often as it divides that.
[[nodiscard]] std::vector<Monic> characteristic_factors(const RationalMatrix& matrix);
/// Hurwitz's determinant of the order k; 1 if that is 0 or less.
[[nodiscard]] Rational hurwitz_determinant(const Monic& c, int k);

/// It is 0 where the two have a common root x.
[[nodiscard]] Poly resultant(const Poly& a, const Poly& b, Variable x);

}  // namespace bifold::algebra
