#include "bifold/core/expression/operation.hpp"

#include <numbers>
#include "catch.hpp"

namespace bifold {

TEST_CASE("each operation has the properties that the table gives it") {
  using enum Operation::Parity;
  using Shape = Operation::Shape;
  for (const Operation& row : operations) {
    if (row.shape == Shape::leaf) continue;
    INFO(row.name);
    const double a = 0.375, b = 2;
    const auto f = [&](double x, double y = 2, double z = 5) { return compute(row.op, x, y, z); };
    if (row.arity < 2) CHECK(f(a, 7) == f(a));
    if (row.arity < 3) CHECK(f(a, b, 7) == f(a));
    if (row.parity == odd || row.parity == product) CHECK(f(-a) == -f(a));
    if (row.parity == even) CHECK(f(-a) == f(a));
    if (row.parity == sum) CHECK(f(-a, -b) == -f(a, b));
    if (row.parity == product) CHECK(f(a, -b) == -f(a, b));
    if (row.exact == Operation::Exact::at_zero) CHECK((f(0) == 0 || f(0) == 1));
    if (row.shape == Shape::periodic) CHECK(f(a + 2 * std::numbers::pi) == Approx(f(a)).epsilon(1e-13));
    if (row.shape == Shape::sigmoid) CHECK(f(2e9) == Approx(f(1e9)).epsilon(1e-9));
    if (row.shape == Shape::exponential) CHECK(f(101) / f(100) == Approx(std::numbers::e).epsilon(0.011));
    if (row.shape == Shape::comparison) CHECK((f(a) == 0 || f(a) == 1));
  }
}

}  // namespace bifold
