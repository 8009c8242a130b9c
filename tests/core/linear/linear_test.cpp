#include <Eigen/Eigenvalues>

#include "catch.hpp"

#include "bifold/core/linear/bordered.hpp"
#include "bifold/core/linear/dense_spectrum.hpp"
#include "bifold/core/linear/hessenberg.hpp"
#include "bifold/core/support/random.hpp"

namespace bifold {
namespace {

/// A full matrix as a Jacobian.
struct Full {
  Pattern pattern;
  Jacobian jacobian;

  explicit Full(const Matrix& a) : pattern{a.rows(), 0, {0}, {}, Vector::Ones(a.rows())} {
    jacobian = {&pattern, Vector(a.size()), Vector(a.size())};
    for (int k = 0; k < a.size(); ++k) {
      pattern.rows.push_back(static_cast<int>(k % a.rows()));
      if ((k + 1) % a.rows() == 0) pattern.starts.push_back(k + 1);
      jacobian.values[k] = a(k);
      jacobian.magnitudes[k] = std::abs(a(k));
    }
  }

  [[nodiscard]] Spectrum spectrum() const {
    Spectrum found;
    DenseSpectrum().compute(jacobian, 16 * epsilon, found);
    return found;
  }
};

/// Similarity transformations by shears and powers of two, which round nothing in a matrix of small whole numbers.
void disguise(Matrix& a, Random& random, double binary_orders) {
  const Index n = a.rows();
  for (Index k = 0; k < 2 * n; ++k) {
    const Index i = k % n, j = (i + 1 + static_cast<Index>(random.below(n - 1))) % n;
    const double sign = random.below(2) == 0 ? 1 : -1;
    for (Index m = 0; m < n; ++m) a(i, m) += sign * a(j, m);
    for (Index m = 0; m < n; ++m) a(m, j) -= sign * a(m, i);
  }
  for (Index i = 0; i < n; ++i) {
    const double unit = std::exp2(std::round(binary_orders * random.uniform(-1, 1)));
    for (Index m = 0; m < n; ++m) {
      a(i, m) *= unit;
      a(m, i) /= unit;
    }
  }
}

/// The largest residual of a x = b, relative to the terms of its row.
template <typename Scalar>
double backward_error(const MatrixOf<Scalar>& a, const VectorOf<Scalar>& x, const VectorOf<Scalar>& b) {
  double worst = 0;
  for (Index i = 0; i < b.size(); ++i) {
    Scalar residual = b[i];
    double size = std::abs(b[i]);
    for (Index j = 0; j < b.size(); ++j) {
      residual -= a(i, j) * x[j];
      size += std::abs(a(i, j) * x[j]);
    }
    if (!(std::abs(residual) <= worst * size)) worst = std::abs(residual) / size;
  }
  return worst;
}

/// With the eigenvalues +-2i, 0, -1, -2, ...
Matrix fold_hopf(Index n, Random& random, double binary_orders) {
  Matrix a = Matrix::Zero(n, n);
  a(0, 1) = 2;
  a(1, 0) = -2;
  for (Index i = 2; i < n; ++i) a(i, i) = static_cast<double>(2 - i);
  disguise(a, random, binary_orders);
  return a;
}

template <typename Scalar>
void check_bordered_solves(Scalar eigenvalue) {
  for (int seed = 1; seed <= 40; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Index n = 3 + seed % 6;
    const Matrix a = fold_hopf(n, random, 0);
    const Full full(a);
    BorderedSolver<Scalar> solver(full.pattern, 1);
    MatrixOf<Scalar> whole(n + 1, n + 1);
    VectorOf<Scalar> b(n + 1);
    for (Index i = 0; i <= n; ++i) {
      b[i] = random.uniform(-1, 1);
      whole(n, i) = solver.rows(0, i) = random.uniform(-1, 1);
      if (i == n) break;
      whole(i, n) = solver.columns(i, 0) = random.uniform(-1, 1);
      for (Index j = 0; j < n; ++j) whole(i, j) = a(i, j);
      whole(i, i) -= eigenvalue;
    }
    REQUIRE(solver.factor(full.jacobian, Vector::Ones(n), eigenvalue));
    VectorOf<Scalar> x = b, y = b;
    solver.solve(x);
    solver.solve_transposed(y);
    CHECK(backward_error<Scalar>(whole, x, b) < 1e-13);
    CHECK(backward_error<Scalar>(whole.transpose(), y, b) < 1e-13);
  }
}

TEST_CASE("the Hessenberg QR iteration gives the eigenvalues that Eigen does") {
  Random random;
  for (const Index n : {3, 4, 7, 20, 44}) {
    Matrix a = Matrix::NullaryExpr(n, n, [&] { return random.uniform(-1, 1); });
    const ComplexVector wanted = Eigen::EigenSolver<Matrix>(a, false).eigenvalues();
    reduce_to_hessenberg(a);
    const ComplexVector found = hessenberg_eigenvalues(a).value();
    for (const Complex value : wanted) CHECK((found.array() - value).abs().minCoeff() < 1e-11);
  }
}

TEST_CASE("bordered solves are accurate at a fold") { check_bordered_solves(0.0); }

TEST_CASE("bordered solves are accurate at a Hopf point") { check_bordered_solves(Complex(0, 2)); }

TEST_CASE("a bordered matrix has the sign of its determinant, or is refused") {
  const Full zero(Matrix::Zero(1, 1));
  BorderedSolver<double> solver(zero.pattern, 1);
  solver.columns(0, 0) = 1;
  for (const int sign : {1, -1}) {
    solver.rows(0, 0) = -sign;
    REQUIRE(solver.factor(zero.jacobian, Vector::Ones(1)));
    CHECK(solver.sign() == sign);
  }
  for (const double entry : {0.0, not_a_number}) {
    solver.rows(0, 0) = entry;
    CHECK_FALSE(solver.factor(zero.jacobian, Vector::Ones(1)));
  }
}

void check_fold_hopf_spectrum(int seed) {
  CAPTURE(seed);
  Random random(seed);
  const Index n = 3 + seed % 6;
  const Matrix a = fold_hopf(n, random, seed % 2 * 40);
  const Spectrum spectrum = Full(a).spectrum();
  REQUIRE(std::ssize(spectrum.eigenvalues) == n);
  CHECK(spectrum.neutral() == 3);
  CHECK(spectrum.is_singular());
  CHECK_FALSE(spectrum.stable().has_value());
  for (const Complex known : {Complex(0, 2), Complex(0, -2), Complex(0)}) {
    CHECK(std::ranges::any_of(spectrum.eigenvalues, [&](auto e) { return std::abs(e.value - known) < 1e-9; }));
  }
  for (Index i = 3; i < n; ++i) CHECK(std::abs(spectrum.eigenvalues[i].value + static_cast<double>(i - 2)) < 1e-9);
}

TEST_CASE("eigenvalues do not depend on the states' units") {
  for (int seed = 1; seed <= 100; ++seed) check_fold_hopf_spectrum(seed);
}

TEST_CASE("the slow eigenvalue of a stiff matrix keeps its sign and its digits") {
  for (const double fast : {1e4, 1e8, 1e12}) {
    for (const double slow : {1e-3, -1e-3}) {
      CAPTURE(fast, slow);
      // The companion matrix of (z - slow)(z + 1)(z + fast), whose roots are well conditioned.
      Matrix a = Matrix::Zero(3, 3);
      a(0, 0) = slow - 1 - fast;
      a(0, 1) = slow * (1 + fast) - fast;
      a(0, 2) = slow * fast;
      a(1, 0) = a(2, 1) = 1;
      const Spectrum spectrum = Full(a).spectrum();
      CHECK(spectrum.stable() == std::optional(slow < 0));
      CHECK(spectrum.eigenvalues.at(0).value.real() == Approx(slow).epsilon(1e-9));
      CHECK(spectrum.eigenvalues.at(2).value.real() == Approx(-fast).epsilon(1e-9));
    }
  }
}

TEST_CASE("a conserved total adds no eigenvalue") {
  Matrix a = Matrix::Ones(2, 2);  // x' = -2 x + 3 y, with x + y fixed
  a(0, 0) = -2;
  a(0, 1) = 3;
  Full full(a);
  full.pattern.mass[1] = 0;
  const Spectrum spectrum = full.spectrum();
  REQUIRE(spectrum.eigenvalues.size() == 1);
  CHECK(spectrum.eigenvalues[0].value == Complex(-5));
}

}  // namespace
}  // namespace bifold
