#include "bifold/dynamics/cycles/cyclic.hpp"

#include <Eigen/LU>
#include "catch.hpp"

#include "bifold/core/support/random.hpp"

using namespace bifold;

namespace {

/// The equations as one matrix over each (z[j], w[j]) and then (u, p, c).
Matrix written_out(const CyclicSolver& cycle) {
  const Index count = std::ssize(cycle.links), n = cycle.links[0].rows();
  Matrix all = Matrix::Zero(count * n + 2, cycle.borders.cols());
  for (Index j = 0; j < count; ++j) {
    all.block(j * n, j * (n + 1), n, n + 1) = cycle.links[j].leftCols(n + 1);
    all.block(j * n, j * (n + 1) + n, n, 1) *= cycle.freedom;
    all.block(j * n, (j + 1) % count * (n + 1), n, n) -= Matrix::Identity(n, n);
    all.block(j * n, all.cols() - 3, n, 3) = cycle.links[j].rightCols(3);
  }
  all.bottomRows(2) = cycle.borders;
  return all;
}

}  // namespace

TEST_CASE("a cycle of links gets its shortest solution, however they expand") {
  const Index n = GENERATE(2, 3), count = 12;
  const double growth = GENERATE(1.0, 30.0);
  Random random;
  const auto any = [&] { return random.uniform(-1, 1); };
  CyclicSolver cycle;
  cycle.freedom = GENERATE(0.0, 0.7);
  for (Index j = 0; j < count; ++j) cycle.links.emplace_back(RowMatrix::NullaryExpr(n, n + 3, any)).col(0) *= growth;
  cycle.borders = RowMatrix::NullaryExpr(2, count * (n + 1) + 3, any);
  REQUIRE(cycle.factor());
  Vector solution;
  cycle.solve(0.5, 2, solution);

  const Matrix all = written_out(cycle), equations = all.leftCols(all.cols() - 1);
  const Vector wanted = 2 * Vector::Unit(all.rows(), all.rows() - 1) - 0.5 * all.rightCols(1);
  const Vector shortest = equations.transpose() * (equations * equations.transpose()).partialPivLu().solve(wanted);
  CHECK((solution.head(shortest.size()) - shortest).norm() < 1e-8 * shortest.norm());
}

TEST_CASE("a parameter that has next to no effect is still solved for") {
  // A small circle, turned through in equal steps: u moves it along itself, and p widens it.
  constexpr Index count = 8;
  const double weakness = GENERATE(1e-3, 1e-9), radius = 1e-3, angle = std::atan(1.0);
  CyclicSolver cycle;
  cycle.freedom = 0;
  cycle.borders.setZero(2, count * 3 + 3);
  for (Index j = 0; j < count; ++j) {
    const double c = std::cos(angle * static_cast<double>(j + 1)), s = std::sin(angle * static_cast<double>(j + 1));
    RowMatrix& link = cycle.links.emplace_back(2, 5);
    link.leftCols(2) << std::cos(angle), -std::sin(angle), std::sin(angle), std::cos(angle);
    link.rightCols(3) << -s, weakness * c, weakness * c, c, weakness * s, weakness * s;
    link.rightCols(3) *= radius;
    cycle.borders.middleCols((j + 1) % count * 3, 2) << -radius * s, radius * c, c, s;
  }
  REQUIRE(cycle.factor());
  Vector solution;
  cycle.solve(1, 0, solution);
  CHECK(solution.tail(2)[0] == Approx(-1).epsilon(1e-6));
  CHECK(std::abs(solution[count * 3]) < 1e-9);
  CHECK(solution.head(count * 3).reshaped(3, count).topRows(2).norm() < 1e-9);
}
