#pragma once

#include "bifold/core/linear/vector.hpp"

namespace bifold {

// The tolerances that several parts share; a part's own stand in its `tolerances.hpp`, or at the top of its file.
// A length is measured in the unknowns' scale, so none of these depends on a model's units.
namespace tolerance {

/// length <= rounding: what a few dozen roundings of the unknowns amount to.
constexpr double rounding = 1e-14;
/// |update| <= exact ends Newton's method at a special point, whose last update is then its error.
constexpr double exact = 1e-13;
/// A polished point, good to a thousand roundings, is in the box if it is outside by <= polished.
constexpr double polished = 1e-12;
/// |update| <= resolution ends Newton's method on a curve: rounding stays below it up to a condition of 1e5.
constexpr double resolution = 1e-11;
/// A corrected point lies on an edge if it is within on_edge, ten times the resolution.
constexpr double on_edge = 1e-10;
/// An entry of a unit vector with |entry| <= no_share is 0, as the vector is known only to about the resolution.
constexpr double no_share = 1e-9;
/// error <= rough at a double root, where rounding leaves half the digits, and at the end of a search.
constexpr double rough = 1e-7;
/// |update| <= singular is accepted where rounding keeps Newton's method from contracting, as beside a branch point.
constexpr double singular = 1e-6;
/// A step of length <= negligible shows in no figure, so a curve may end that far short of where it is singular.
constexpr double negligible = 1e-4;
/// A point that is known to lie on a curve is found there again within nearby.
constexpr double nearby = 1e-3;

}  // namespace tolerance

/// Fractions that stand only for a place in general position: models are written in round numbers, and these are none.
constexpr double near_middle = 0.4871, off_middle = 0.618;

/// The one rule for when two computed points are the same. `error` is the sum of their errors, which are estimates.
template <typename A, typename B>
[[nodiscard]] bool same_point(const Eigen::MatrixBase<A>& a, const Eigen::MatrixBase<B>& b, const Vector& scale,
                              double error) {
  return scaled_norm(a - b, scale) <= tolerance::resolution + 10 * error;
}

}  // namespace bifold
