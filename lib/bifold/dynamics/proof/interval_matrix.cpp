#include "bifold/dynamics/proof/interval_matrix.hpp"

#include "bifold/core/linear/dense_lu.hpp"
#include "bifold/core/support/numbers.hpp"

namespace bifold {

IntervalMatrix operator*(const IntervalMatrix& a, const IntervalMatrix& b) {
  const std::size_t n = a.size();
  IntervalMatrix product(n);
  for (std::size_t k = 0; k < n; ++k) {
    for (std::size_t j = 0; j < n; ++j) {
      if (b(k, j) == 0.0) continue;
      for (std::size_t i = 0; i < n; ++i) product(i, j) += b(k, j) * a(i, k);
    }
  }
  return product;
}

Intervals operator*(const IntervalMatrix& a, std::span<const Interval> x) {
  Intervals product(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < a.size(); ++j) product[i] += x[j] * a(i, j);
  }
  return product;
}

std::optional<IntervalMatrix> approximate_inverse(const IntervalMatrix& a) {
  if (!a.is_bounded()) return std::nullopt;
  const auto n = static_cast<Index>(a.size());
  DenseLu<double> lu;
  lu.matrix = Matrix::NullaryExpr(n, n, [&](Index i, Index j) { return a(i, j).middle(); });
  if (!lu.factor(Vector::Ones(n))) return std::nullopt;
  IntervalMatrix inverse(n);
  for (Index j = 0; j < n; ++j) {
    Vector column = Vector::Unit(n, j);
    lu.solve(column.data());
    for (Index i = 0; i < n; ++i) inverse(i, j) = column[i];
  }
  return inverse.is_bounded() ? std::optional(std::move(inverse)) : std::nullopt;
}

// If R b + (I - R A) X lies in the interior of X, then A is regular and that set holds the solution.
Intervals enclose_solution(const IntervalMatrix& a, std::span<const Interval> b) {
  constexpr int inflations = 8;
  if (const std::optional<IntervalMatrix> inverse = approximate_inverse(a)) {
    IntervalMatrix excess = *inverse * a;
    for (std::size_t i = 0; i < a.size(); ++i) excess(i, i) -= 1.0;
    const Intervals first = *inverse * b;
    Intervals image = first;
    for (int k = 0; k < inflations && std::ranges::all_of(image, &Interval::is_bounded); ++k) {
      Intervals box = image;
      for (Interval& x : box) x += Interval(-1, 1) * (0.25 * x.width() + 4.5 * epsilon * x.magnitude() + least_width);
      std::ranges::transform(first, excess * box, image.begin(), std::minus());
      if (std::ranges::all_of(box, &Interval::is_bounded) && std::ranges::equal(box, image, &Interval::surrounds))
        return image;
    }
  }
  Intervals everywhere(b.size(), Interval::entire());
  return everywhere;
}

}  // namespace bifold
