#include "bifold/dynamics/proof/inertia.hpp"

#include "bifold/core/linear/blocks.hpp"
#include "bifold/core/linear/vector.hpp"
#include "bifold/core/support/numbers.hpp"
#include "bifold/dynamics/proof/rigorous_model.hpp"

// If Z is symmetric and A'Z + Z A is positive definite, A has no eigenvalue on the imaginary axis, and as many to the
// right of it as Z has positive ones (Ostrowski and Schneider). Z is guessed in floating point, and only then checked.

namespace bifold {
namespace {

/// The iteration for the matrix sign ends at a change <= settled_sign; the next would be rounding.
constexpr double settled_sign = 1e-9;

Matrix middle_of(const IntervalMatrix& a) {
  Matrix middle(a.size(), a.size());
  for (Index i = 0; i < middle.rows(); ++i) {
    for (Index j = 0; j < middle.rows(); ++j) middle(i, j) = a(i, j).middle();
  }
  return middle;
}

IntervalMatrix points_of(const Matrix& a) {
  IntervalMatrix points(a.rows());
  for (Index i = 0; i < a.rows(); ++i) {
    for (Index j = 0; j < a.rows(); ++j) points(i, j) = a(i, j);
  }
  return points;
}

/// A diagonal similarity that makes each row about as large as its column.
void balance(IntervalMatrix& a) {
  for (int sweep = 0; sweep < 10; ++sweep) {
    for (std::size_t i = 0; i < a.size(); ++i) {
      double row = 0, column = 0;
      for (std::size_t j = 0; j < a.size(); ++j) {
        row += j == i ? 0 : a(i, j).magnitude();
        column += j == i ? 0 : a(j, i).magnitude();
      }
      if (!std::isnormal(row) || !std::isnormal(column) || std::min(row, column) * safe_range < 1) continue;
      const double factor = std::ldexp(1.0, (std::ilogb(row) - std::ilogb(column)) / 2);
      for (std::size_t j = 0; j < a.size(); ++j) {
        a(i, j) = a(i, j) / factor;
        a(j, i) = a(j, i) * factor;
      }
    }
  }
}

/// Newton's iteration for S = sign(A), carried over to Q = S + S', gives Z with A'Z + Z A = 2 (I + S'S).
std::optional<Matrix> guess_lyapunov_matrix(Matrix sign) {
  std::vector<std::pair<double, Matrix>> steps;
  for (double change = 1; change > settled_sign && steps.size() < 50;) {
    const auto points = approximate_inverse(points_of(sign));
    if (!points) return std::nullopt;
    const Matrix inverse = middle_of(*points);
    const double scale = std::sqrt(inverse.norm() / sign.norm());
    const Matrix next = 0.5 * (scale * sign + inverse / scale);
    change = (next - sign).norm() / next.norm();
    sign = next;
    steps.emplace_back(scale, inverse);
  }
  Matrix z = sign + sign.transpose();
  for (const auto& [scale, inverse] : steps) {
    const Matrix half = z.lazyProduct(inverse);
    z = 0.5 * (scale * z + inverse.transpose().lazyProduct(half) / scale);
  }
  z = 0.5 * (z + z.transpose()).eval();
  return z.allFinite() ? std::optional(z) : std::nullopt;
}

/// T such that T'M T is near a diagonal of ones and minus ones, by symmetric elimination.
Matrix guess_congruence(Matrix m) {
  const Index n = m.rows();
  Matrix t = Matrix::Identity(n, n);
  const auto add = [&](Index to, double factor, Index from) {
    m.col(to) += factor * m.col(from);
    m.row(to) += factor * m.row(from);
    t.col(to) += factor * t.col(from);
  };
  for (Index k = 0; k < n; ++k) {
    Index other = k;
    for (Index j = k + 1; j < n; ++j) other = std::abs(m(j, k)) > std::abs(m(other, k)) ? j : other;
    // Of the two signs, one makes the pivot at least twice its largest neighbour.
    if (m(k, k) * m(other, other) < 0.5 * m(other, k) * m(other, k) && other != k) {
      add(k, m(other, k) * (m(k, k) + m(other, other)) < 0 ? -1 : 1, other);
    }
    for (Index j = k + 1; j < n; ++j) add(j, -m(k, j) / m(k, k), k);
    t.col(k) /= std::sqrt(std::abs(m(k, k)));
  }
  return t;
}

/// Of every symmetric matrix in m. A congruence keeps the count, and a dominant diagonal shows it.
std::optional<int> positive_eigenvalues(const IntervalMatrix& m) {
  const Matrix t = guess_congruence(middle_of(m));
  if (!m.is_bounded() || !t.allFinite()) return std::nullopt;
  const IntervalMatrix diagonal = points_of(t.transpose()) * (m * points_of(t));
  int count = 0;
  for (std::size_t i = 0; i < m.size(); ++i) {
    Interval rest = 0.0;
    for (std::size_t j = 0; j < m.size(); ++j) rest += j == i ? 0.0 : absolute(diagonal(i, j));
    if (!(rest.upper < diagonal(i, i).mignitude())) return std::nullopt;
    count += diagonal(i, i).lower > 0 ? 1 : 0;
  }
  return count;
}

std::optional<int> unstable_in_block(IntervalMatrix a) {
  balance(a);
  const auto guess = guess_lyapunov_matrix(middle_of(a));
  if (!guess) return std::nullopt;
  const IntervalMatrix z = points_of(*guess), half = z * a;
  IntervalMatrix growth(a.size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < a.size(); ++j) growth(i, j) = half(i, j) + half(j, i);
  }
  return positive_eigenvalues(growth) == static_cast<int>(a.size()) ? positive_eigenvalues(z) : std::nullopt;
}

IntervalMatrix part_of(const IntervalMatrix& a, std::span<const int> places) {
  IntervalMatrix part(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) {
    for (std::size_t j = 0; j < places.size(); ++j) part(i, j) = a(places[i], places[j]);
  }
  return part;
}

}  // namespace

std::optional<int> unstable_eigenvalues(const IntervalMatrix& a) {
  if (!a.is_bounded()) return std::nullopt;
  std::vector<int> starts{0}, targets;
  for (std::size_t j = 0; j < a.size(); ++j) {
    for (std::size_t i = 0; i < a.size(); ++i) {
      if (a(i, j) != 0.0) targets.push_back(static_cast<int>(i));
    }
    starts.push_back(static_cast<int>(targets.size()));
  }
  const DiagonalBlocks blocks = irreducible_blocks(starts, targets);
  int count = 0;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    const auto unstable = unstable_in_block(part_of(a, blocks[b]));
    if (!unstable) return std::nullopt;
    count += *unstable;
  }
  return count;
}

// A pivot is its total less the other terms, and the row of a pivot holds the total's coefficients.
IntervalMatrix on_level_set(const IntervalMatrix& jacobian, const RigorousModel& model) {
  std::vector<int> others;
  for (std::size_t i = 0; i < model.states; ++i) {
    if (std::ranges::count(model.totals, i, &Total::pivot) == 0) others.push_back(static_cast<int>(i));
  }
  IntervalMatrix reduced = jacobian;
  for (const Total& total : model.totals) {
    for (const int i : others) {
      for (const int j : others) reduced(i, j) -= jacobian(i, total.pivot) * jacobian(total.pivot, j);
    }
  }
  return part_of(reduced, others);
}

}  // namespace bifold
