#include "bifold/dynamics/algebra/matrices.hpp"

#include <algorithm>
#include <bit>

#include "bifold/core/linear/blocks.hpp"

namespace bifold::algebra {
namespace {

/// By minors, row after row, each minor once. It needs no division, and so suits sparse matrices in many symbols.
Poly expanded_determinant(const std::vector<std::vector<Poly>>& rows) {
  if (rows.size() > 60) throw Obstacle("a determinant is too large");
  std::map<std::uint64_t, Poly> minors{{0, 1}};
  for (const std::vector<Poly>& row : rows) {
    std::map<std::uint64_t, Poly> next;
    for (const auto& [columns, minor] : minors) {
      for (std::size_t j = 0; j < row.size(); ++j) {
        if ((columns >> j & 1U) != 0 || row[j].is_zero() || minor.is_zero()) continue;
        Poly& sum = next[columns | std::uint64_t{1} << j];
        sum = std::popcount(columns >> j) % 2 == 0 ? sum + minor * row[j] : sum - minor * row[j];
      }
    }
    minors = std::move(next);
  }
  return minors.empty() ? 0 : minors.begin()->second;
}

Rational block_determinant(const RationalMatrix& matrix) {
  std::vector<std::vector<Poly>> rows;
  std::vector<Poly> scales;
  for (const Rationals& row : matrix) {
    Poly& scale = scales.emplace_back(1);
    for (const Rational& entry : row) scale = scale * (entry.denominator() / gcd(scale, entry.denominator()));
    rows.emplace_back();
    for (const Rational& entry : row) rows.back().push_back(entry.numerator() * (scale / entry.denominator()));
  }
  Rational whole = expanded_determinant(rows);
  for (const Poly& scale : scales) whole = whole / scale;
  return whole;
}

/// The one variable that characteristic polynomials are written in.
Variable eigenvalue_symbol() {
  for (Variable x = 0; x < std::ssize(Symbols::current()); ++x) {
    if (meaning(x).name == "<eigenvalue>") return x;
  }
  return new_unknown("<eigenvalue>");
}

}  // namespace

RationalMatrix jacobian(std::span<const Rational> f, std::span<const Variable> x) {
  RationalMatrix matrix(f.size());
  for (std::size_t i = 0; i < f.size(); ++i) {
    for (const Variable by : x) matrix[i].push_back(reduced(derivative(f[i], by)));
  }
  return matrix;
}

RationalMatrix substituted(RationalMatrix matrix, const Substitution& values) {
  for (Rationals& row : matrix) {
    for (Rational& entry : row) entry = reduced(substituted(entry, values));
  }
  return matrix;
}

RationalMatrix submatrix(const RationalMatrix& matrix, const Places& rows, const Places& columns) {
  RationalMatrix part;
  for (const std::size_t i : rows) {
    part.emplace_back();
    for (const std::size_t j : columns) part.back().push_back(matrix[i][j]);
  }
  return part;
}

RationalMatrix transposed(const RationalMatrix& matrix) {
  RationalMatrix turned(matrix.empty() ? 0 : matrix[0].size());
  for (const Rationals& row : matrix) {
    for (std::size_t j = 0; j < row.size(); ++j) turned[j].push_back(row[j]);
  }
  return turned;
}

Places places(std::size_t count, std::size_t left_out) {
  Places all;
  for (std::size_t k = 0; k < count; ++k) {
    if (k != left_out) all.push_back(k);
  }
  return all;
}

std::vector<Places> blocks_of(const RationalMatrix& matrix) {
  std::vector<int> starts{0}, targets;
  for (const Rationals& row : matrix) {
    for (std::size_t j = 0; j < matrix.size(); ++j) {
      if (!row[j].is_zero()) targets.push_back(static_cast<int>(j));
    }
    starts.push_back(static_cast<int>(targets.size()));
  }
  const DiagonalBlocks found = irreducible_blocks(starts, targets);
  std::vector<Places> blocks;
  for (std::size_t b = 0; b < found.size(); ++b)
    std::ranges::sort(blocks.emplace_back(found[b].begin(), found[b].end()));
  return blocks;
}

Rational determinant(const RationalMatrix& matrix) {
  Rational product = 1;
  for (const Places& block : blocks_of(matrix)) product = product * block_determinant(submatrix(matrix, block, block));
  return reduced(product);
}

Rationals solved(RationalMatrix a, Rationals b) {
  const std::size_t n = a.size();
  const auto is_filled = [](const Rational& entry) { return !entry.is_zero(); };
  Places column_of(n, n);
  for (std::size_t step = 0; step < n; ++step) {
    // The pivot is the shortest entry of the sparsest row.
    std::optional<std::array<std::size_t, 4>> best;
    for (std::size_t i = 0; i < n; ++i) {
      const auto filled = static_cast<std::size_t>(std::ranges::count_if(a[i], is_filled));
      for (std::size_t j = 0; j < n && column_of[i] == n; ++j) {
        const std::array rank{filled, a[i][j].size(), i, j};
        if (is_filled(a[i][j]) && (!best || rank < *best)) best = rank;
      }
    }
    if (!best) throw Obstacle("a matrix is singular");
    const std::size_t row = (*best)[2], column = column_of[row] = (*best)[3];
    for (const std::size_t i : places(n, row)) {
      if (a[i][column].is_zero()) continue;
      const Rational multiple = a[i][column] / a[row][column];
      for (std::size_t j = 0; j < n; ++j) a[i][j] = j == column ? 0 : reduced(a[i][j] - multiple * a[row][j]);
      b[i] = reduced(b[i] - multiple * b[row]);
    }
  }
  Rationals x(n);
  for (std::size_t i = 0; i < n; ++i) x[column_of[i]] = reduced(b[i] / a[i][column_of[i]]);
  return x;
}

Rationals null_vector(const RationalMatrix& matrix, std::size_t row, std::size_t column) {
  const Places rows = places(matrix.size(), row);
  Rationals right;
  for (const std::size_t i : rows) right.push_back(-matrix[i][column]);
  Rationals v = solved(submatrix(matrix, rows, places(matrix.size(), column)), right);
  v.insert(v.begin() + static_cast<long>(column), 1);
  return v;
}

std::vector<Monic> characteristic_factors(const RationalMatrix& matrix) {
  const Variable z = eigenvalue_symbol();
  std::vector<Monic> all;
  for (const Places& block : blocks_of(matrix)) {
    RationalMatrix shifted = submatrix(matrix, block, block);
    for (std::size_t i = 0; i < block.size(); ++i) shifted[i][i] = shifted[i][i] - Rational::of(z);
    const Poly whole = reduced(block_determinant(shifted)).numerator();
    for (const auto& [factor, exponent] : whole.factors().powers) {
      const int degree = factor.degree(z);
      Monic monic;
      for (int k = degree; k >= 0 && degree > 0; --k)
        monic.emplace_back(factor.coefficient(z, k), factor.coefficient(z, degree));
      if (degree > 0) all.insert(all.end(), exponent, monic);
    }
  }
  return all;
}

Rational hurwitz_determinant(const Monic& c, int k) {
  RationalMatrix matrix(std::max(k, 0));
  for (int i = 0; i < k; ++i) {
    for (int j = 0; j < k; ++j) {
      const int place = 2 * j - i + 1;
      matrix[i].push_back(place >= 0 && place < std::ssize(c) ? c[place] : 0);
    }
  }
  return determinant(matrix);
}

Poly resultant(const Poly& a, const Poly& b, Variable x) {
  // Bezout's matrix has half the order of Sylvester's. With unequal degrees it brings powers of a leading coefficient.
  if (a.degree(x) < b.degree(x)) return resultant(b, a, x);
  if (b.degree(x) == 0) return b;
  if (b.degree(x) == 1) return homogenised(a, x, Rational(-b.coefficient(x, 0), b.coefficient(x, 1)));
  const int n = a.degree(x), gap = n - b.degree(x);
  std::vector rows(n, std::vector<Poly>(n));
  for (int i = 0; i < n; ++i) {
    for (int j = 0; j < n; ++j) {
      for (int k = 0; k <= std::min(i, n - 1 - j); ++k) {
        rows[i][j] = rows[i][j] + a.coefficient(x, j + k + 1) * b.coefficient(x, i - k) -
                     a.coefficient(x, i - k) * b.coefficient(x, j + k + 1);
      }
    }
  }
  return expanded_determinant(rows) / power(a.coefficient(x, n), gap);
}

}  // namespace bifold::algebra
