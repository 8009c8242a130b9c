#include "bifold/linear/jacobian.hpp"

namespace bifold {
namespace {

Vector product(const Jacobian& jacobian, const Vector& entries, const Vector& v) {
  Vector image = Vector::Zero(jacobian.states());
  jacobian.for_each(jacobian.states(), [&](Index i, Index j, Index k) {
    if (v[j] != 0) image[i] += entries[k] * v[j];
  });
  return image;
}

}  // namespace

Vector Jacobian::times(const Vector& v) const { return product(*this, values, v); }

Vector Jacobian::magnitudes_times(const Vector& v) const { return product(*this, magnitudes, v); }

Vector Jacobian::transposed_times(const Vector& w) const {
  Vector image = Vector::Zero(states());
  for_each(states(), [&](Index i, Index j, Index k) { image[j] += values[k] * w[i]; });
  return image;
}

}  // namespace bifold
