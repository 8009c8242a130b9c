#include "catch.hpp"

#include "bifold/core/linear/arnoldi.hpp"
#include "bifold/core/linear/krylov.hpp"
#include "bifold/core/linear/sparse_factors.hpp"

// The corners in which Spectra and KLU need help.

namespace bifold {
namespace {

/// Has the eigenvalues `largest` k/n for k = 1, ..., n.
LinearMap evenly_spaced(double largest) {
  return [largest](Vector& v) {
    for (Index i = 0; i < v.size(); ++i) v[i] *= largest * static_cast<double>(i + 1) / static_cast<double>(v.size());
  };
}

}  // namespace

TEST_CASE("the largest eigenvalue is found at any scale") {
  for (const double largest : {1e-30, 1.0, 1e30}) {
    const Eigenpairs pairs = arnoldi(evenly_spaced(largest), Vector::Ones(60), 1, Wanted::largest_real_part);
    REQUIRE(pairs.values.size() == 1);
    CHECK(pairs.values[0].real() / largest == Approx(1).epsilon(1e-11));
  }
}

TEST_CASE("a map without usable images has no eigenpairs") {
  for (const double largest : {0.0, not_a_number, infinity}) {
    CHECK(arnoldi(evenly_spaced(largest), Vector::Ones(60), 1, Wanted::largest_real_part).values.size() == 0);
  }
  CHECK(arnoldi(evenly_spaced(1), Vector::Zero(60), 1, Wanted::largest_real_part).values.size() == 0);
}

TEST_CASE("a Krylov space that starts on an eigenvector has no false Ritz value") {
  // The eigenvalues are 17.3, along a constant, and 0.01.
  const LinearMap map = [](Vector& v) { v = (0.01 * v).array() + 17.29 * v.mean(); };
  for (const bool is_symmetric : {false, true}) {
    for (Index n = 30; n < 3000; n += n / 3) {
      CAPTURE(is_symmetric, n);
      Krylov space(map, 8, is_symmetric);
      space.start(Vector::Ones(n));
      REQUIRE(space.grow(8));
      const Vector values = space.values().real();
      CHECK(values.maxCoeff() == Approx(17.3).epsilon(1e-11));
      CHECK(values.sum() == Approx(17.37).epsilon(1e-11));
    }
  }
}

TEST_CASE("a zero pivot is noticed when the pivots of the last factors are used again") {
  const Pattern triangle{2, 0, {0, 2, 3}, {0, 1, 1}, Vector::Ones(2)};
  const SparseStructure structure(triangle);
  SparseFactors<double> factors(structure);
  Vector values = Vector::Ones(3);
  REQUIRE(factors.factor(values, Vector::Ones(2), false));
  values[0] = 0;
  CHECK(!factors.factor(values, Vector::Ones(2), false));
}

}  // namespace bifold
