#include "bifold/dynamics/cycles/reflections.hpp"

#include "bifold/core/support/vectorised.hpp"

namespace bifold {
namespace {

/// `kept` gets the weight and the vector, and has room for a row of work beyond them. False if there was nothing to do.
BIFOLD_VECTORISED bool clear_column(double* a, Index width, Index column, Reflections::Rows rows, double* kept) {
  const Index length = rows.end - rows.first;
  double* const pivot = a + rows.top * width;
  double* const run = a + rows.first * width;
  double* const shares = kept + 2;
  double* const sums = shares + length;
  double square = 0;
  for (Index i = 0; i < length; ++i) {
    shares[i] = std::exchange(run[i * width + column], 0.0);
    square += shares[i] * shares[i];
  }
  if (square == 0) return false;
  const double norm = std::copysign(std::sqrt(square + pivot[column] * pivot[column]), pivot[column]);
  const double head = kept[1] = pivot[column] + norm, weight = kept[0] = 1 / (norm * head);
  BIFOLD_NO_OVERLAP
  for (Index j = column + 1; j < width; ++j) sums[j] = head * pivot[j];
  for (Index i = 0; i < length; ++i) {
    const double share = shares[i];
    BIFOLD_NO_OVERLAP
    for (Index j = column + 1; j < width; ++j) sums[j] += share * run[i * width + j];
  }
  BIFOLD_NO_OVERLAP
  for (Index j = column + 1; j < width; ++j) pivot[j] -= head * weight * sums[j];
  for (Index i = 0; i < length; ++i) {
    const double share = weight * shares[i];
    BIFOLD_NO_OVERLAP
    for (Index j = column + 1; j < width; ++j) run[i * width + j] -= share * sums[j];
  }
  pivot[column] = -norm;
  return true;
}

}  // namespace

void Reflections::reset() {
  places_.clear();
  used_ = 0;
}

void Reflections::reflect(RowMatrix& matrix, Index column, Rows rows, Rows places) {
  const Index end = used_ + 2 + rows.end - rows.first;
  if (std::ssize(entries_) < end + matrix.cols()) entries_.resize(2 * (end + matrix.cols()));
  if (!clear_column(matrix.data(), matrix.cols(), column, rows, &entries_[used_])) return;
  places_.push_back(places);
  used_ = end;
}

void Reflections::apply(double* x) const {
  const double* kept = entries_.data() + used_;
  for (std::size_t k = places_.size(); k-- > 0;) {
    const auto [top, first, end] = places_[k];
    kept -= 2 + end - first;
    double sum = kept[1] * x[top];
    for (Index i = first; i < end; ++i) sum += kept[2 + i - first] * x[i];
    sum *= kept[0];
    x[top] -= sum * kept[1];
    for (Index i = first; i < end; ++i) x[i] -= sum * kept[2 + i - first];
  }
}

}  // namespace bifold
