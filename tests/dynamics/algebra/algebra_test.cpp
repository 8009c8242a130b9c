// Seeded properties of the exact algebra. The oracle is arithmetic on fractions at random points.
#include "bifold/dynamics/algebra/decision.hpp"
#include "bifold/dynamics/algebra/matrices.hpp"
#include "catch.hpp"

using namespace bifold;
using namespace bifold::algebra;

namespace {

struct RandomAlgebra {
  RandomAlgebra() {
    symbols.emplace(64, 1'000'000'000);
    x = {new_unknown("a", 1, positive), new_unknown("b", 1, positive), new_unknown("c")};
  }

  long whole(long most) { return static_cast<long>(random.below(2 * most + 1)) - most; }

  Poly polynomial(int terms) {
    Poly sum;
    for (int k = 0; k < terms; ++k) {
      Poly term = whole(3);
      for (const Variable y : x) term = term * power(Poly::of(y), static_cast<int>(random.below(3) * random.below(2)));
      sum = sum + term;
    }
    return sum;
  }

  /// On a coarse grid, so that polynomials are often exactly 0.
  ExactPoint point() {
    return {{x[0], 1 + random.below(4)}, {x[1], mpq_class(1 + 2 * random.below(3), 2)}, {x[2], whole(3)}};
  }

  static mpq_class value(const Poly& p, const ExactPoint& point) {
    mpq_class sum;
    for (const PolyTerm& term : p.terms()) {
      mpq_class product = term.coefficient;
      for (const auto& [y, exponent] : term.powers) {
        for (int k = 0; k < exponent; ++k) product *= point.at(y);
      }
      sum += product;
    }
    return sum;
  }

  std::optional<Symbols> symbols;
  std::array<Variable, 3> x{};
  Random random;
};

}  // namespace

TEST_CASE_METHOD(RandomAlgebra, "the factors of a polynomial multiply to it") {
  for (int k = 0; k < 200; ++k) {
    const Poly p = polynomial(3) * polynomial(2) * polynomial(2);
    if (p.is_zero()) continue;
    Poly product(p.factors().constant);
    for (const auto& [factor, exponent] : p.factors().powers) product = product * power(factor, exponent);
    REQUIRE((product == p));
  }
}

TEST_CASE_METHOD(RandomAlgebra, "a condition that holds at a point is never found impossible") {
  int impossible = 0;
  for (int k = 0; k < 150; ++k) {
    const ExactPoint there = point();
    Condition holds, other;
    for (int part = 0; part < 4; ++part) {
      const Poly p = polynomial(3) * (part == 0 ? polynomial(2) : 1);
      const auto more = static_cast<Signs>(random.below(7));
      holds &= has_sign(p, sign_bit(sgn(value(p, there))) | more);
      other &= has_sign(p, more);
    }
    REQUIRE_FALSE(is_impossible(holds, glance));
    REQUIRE(holds_at(holds, there));
    impossible += is_impossible(other, glance) ? 1 : 0;
  }
  CHECK(impossible > 30);
}

TEST_CASE_METHOD(RandomAlgebra, "the sign of u + v sqrt(r) is found without the root") {
  for (int k = 0; k < 150; ++k) {
    const Poly u = polynomial(2), v = polynomial(2), r = polynomial(2);
    const ExactPoint there = point();
    const mpq_class a = value(u, there), b = value(v, there), c = value(r, there);
    if (c <= 0) continue;
    const int sign = sgn(a) * sgn(b) >= 0 ? sgn(a + b) : sgn(a) * sgn(a * a - b * b * c);
    const Rational sum = u + v * applied(Op::sqrt, r);
    for (const Signs signs : {negative, zero, positive})
      REQUIRE(holds_at(has_sign(sum, signs), there) == (signs == sign_bit(sign)));
  }
}

TEST_CASE_METHOD(RandomAlgebra, "a resultant is the product of the differences of the roots") {
  const Poly z = Poly::of(x[2]), a = Poly::of(x[0]), b = Poly::of(x[1]);
  const Poly found = resultant((2 * z - a) * (z - 1) * (z + 3), (z - b) * (z - 5), x[2]);
  const Poly wanted = (a - 2 * b) * (a - 10) * (1 - b) * (b + 3) * 32;
  CHECK((found == wanted || found == -wanted));
}

TEST_CASE_METHOD(RandomAlgebra, "work that runs out is an obstacle, and proves nothing") {
  const Poly sum = Poly::of(x[0]) + Poly::of(x[1]) + Poly::of(x[2]) + 1;
  CHECK_FALSE(attempt(1000, [&] { (void)power(sum, 60); }).empty());
  const Condition hard = has_sign(power(sum, 2) - 4 * Poly::of(x[0]) * (sum - Poly::of(x[0])) + 1, negative);
  CHECK_FALSE(is_impossible(hard, 10));
  CHECK(is_impossible(hard, lemma));
}
