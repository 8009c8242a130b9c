#include "bifold/core/linear/jacobian.hpp"

namespace bifold {

Vector Jacobian::product(const Vector& entries, const Vector& v) const {
  const Index unknowns = pattern->states + pattern->parameters, columns = std::min(v.size(), unknowns);
  Vector image = Vector::Zero(states());
  for_each(columns, [&](Index i, Index j, Index k) {
    if (v[j] != 0) image[i] += entries[k] * v[j];
  });
  if (pattern->sums == 0) return image;
  Vector sums = Vector::Zero(pattern->sums);
  for (Index k = std::ssize(pattern->rows); const auto [i, j] : pattern->links) {
    const double factor = j >= unknowns ? sums[j - unknowns] : (j < columns ? v[j] : 0);
    if (factor != 0) (i >= unknowns ? sums[i - unknowns] : image[i]) += entries[k] * factor;
    ++k;
  }
  return image;
}

Vector Jacobian::transposed_product(const Vector& entries, const Vector& w) const {
  const Index unknowns = pattern->states + pattern->parameters;
  Vector image = Vector::Zero(states()), sums = Vector::Zero(pattern->sums);
  for_each(states(), [&](Index i, Index j, Index k) { image[j] += entries[k] * w[i]; });
  for (Index l = std::ssize(pattern->links) - 1; l >= 0; --l) {
    const auto [i, j] = pattern->links[l];
    const double term = entries[std::ssize(pattern->rows) + l] * (i >= unknowns ? sums[i - unknowns] : w[i]);
    if (j >= unknowns) sums[j - unknowns] += term;
    if (j < states()) image[j] += term;
  }
  return image;
}

}  // namespace bifold
