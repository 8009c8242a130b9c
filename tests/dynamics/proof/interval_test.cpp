#include <mpfr.h>

#include <map>
#include "catch.hpp"

#include "bifold/core/support/random.hpp"
#include "bifold/dynamics/proof/inertia.hpp"
#include "bifold/dynamics/proof/square_system.hpp"

namespace bifold {
namespace {

using rounding::endless;

/// Of any size, now and then 0, whole, or near the ends of the range of doubles.
double any_number(Random& random) {
  const double sign = random.below(2) == 0 ? 1 : -1;
  switch (random.below(8)) {
    case 0: return 0;
    case 1: return sign * static_cast<double>(random.below(6));
    case 2: return sign * std::exp2(random.uniform(-1074, 1023));
    default: return sign * std::exp(random.uniform(-3, 3));
  }
}

/// An interval that holds x.
Interval around(double x, Random& random) {
  const auto other = [&] { return random.below(3) == 0 ? x : any_number(random); };
  Interval result = hull(hull(x, other()), other());
  if (random.below(10) == 0) result.lower = -endless;
  if (random.below(10) == 0) result.upper = endless;
  return result;
}

/// The two doubles next to the true value, from 256 bits; empty where that is not a real number.
Interval reference(Op op, double a, double b) {
  MPFR_DECL_INIT(x, 256);
  MPFR_DECL_INIT(y, 256);
  MPFR_DECL_INIT(z, 256);
  mpfr_set_d(x, a + 0.0, MPFR_RNDN);
  mpfr_set_d(y, b + 0.0, MPFR_RNDN);
  using Unary = int (*)(mpfr_ptr, mpfr_srcptr, mpfr_rnd_t);
  using Binary = int (*)(mpfr_ptr, mpfr_srcptr, mpfr_srcptr, mpfr_rnd_t);
  const std::map<Op, Unary> unary{
      {Op::square, mpfr_sqr}, {Op::sqrt, mpfr_sqrt}, {Op::exp, mpfr_exp},   {Op::expm1, mpfr_expm1},
      {Op::log, mpfr_log},    {Op::sin, mpfr_sin},   {Op::cos, mpfr_cos},   {Op::tan, mpfr_tan},
      {Op::asin, mpfr_asin},  {Op::acos, mpfr_acos}, {Op::atan, mpfr_atan}, {Op::sinh, mpfr_sinh},
      {Op::cosh, mpfr_cosh},  {Op::tanh, mpfr_tanh}, {Op::erf, mpfr_erf},   {Op::exprel, mpfr_expm1}};
  const std::map<Op, Binary> binary{{Op::add, mpfr_add},    {Op::subtract, mpfr_sub}, {Op::multiply, mpfr_mul},
                                    {Op::divide, mpfr_div}, {Op::power, mpfr_pow},    {Op::atan2, mpfr_atan2}};
  const auto bound = [&](mpfr_rnd_t direction) {
    unary.contains(op) ? unary.at(op)(z, x, direction) : binary.at(op)(z, x, y, direction);
    if (op == Op::exprel) mpfr_div(z, z, x, direction);
    return mpfr_number_p(z) != 0 ? mpfr_get_d(z, direction) : NAN;
  };
  return {bound(MPFR_RNDD), bound(MPFR_RNDU)};
}

IntervalMatrix matrix_of(const std::vector<std::vector<double>>& rows) {
  IntervalMatrix a(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < rows.size(); ++j) a(i, j) = rows[i][j];
  }
  return a;
}

}  // namespace

TEST_CASE("Every operation encloses its true value, and narrowing keeps every solution") {
  Random random(8);
  for (const Op op : {Op::add,  Op::subtract, Op::multiply, Op::divide, Op::square, Op::sqrt,  Op::exp,  Op::expm1,
                      Op::log,  Op::sin,      Op::cos,      Op::tan,    Op::asin,   Op::acos,  Op::atan, Op::sinh,
                      Op::cosh, Op::tanh,     Op::erf,      Op::power,  Op::atan2,  Op::exprel}) {
    Graph graph;
    const std::vector<Expr> inputs{graph.input(), graph.input(), graph.input()};
    const bool is_binary = arity(op) == 2 && op != Op::exprel;
    const Expr equation = graph.subtract(graph.apply(op, inputs[0], is_binary ? inputs[1] : Graph::zero), inputs[2]);
    IntervalTape tape(graph, inputs, {&equation, 1});
    for (int trial = 0; trial < 1500; ++trial) {
      const double a = any_number(random), b = is_binary ? any_number(random) : 0;
      const Interval value = reference(op, a, b);
      if (value.is_empty()) continue;
      Intervals box{around(a, random), is_binary ? around(b, random) : 0.0, value};
      CAPTURE(op, a, b, box[0].lower, box[0].upper, box[1].lower, box[1].upper);
      REQUIRE(enclose(op, box[0], box[1]).contains(value));
      REQUIRE(tape.narrow(box));
      REQUIRE((box[0].contains(a) && box[1].contains(b)));
    }
  }
}

TEST_CASE("Arithmetic on points is as tight as doubles allow") {
  Random random(9);
  for (int trial = 0; trial < 500; ++trial) {
    const double a = random.uniform(0, 9), b = trial % 2 == 0 ? random.uniform(-9, 9) : -4;
    for (const Op op : {Op::add, Op::subtract, Op::multiply, Op::divide, Op::sqrt}) {
      REQUIRE(enclose(op, a, b) == reference(op, a, b));
    }
  }
}

TEST_CASE("An evaluation says where a function is not smooth") {
  Graph graph;
  const Expr x = graph.input(), is_negative = graph.apply(Op::less, x, Graph::zero);
  for (const Expr f :
       {graph.divide(Graph::one, x), graph.apply(Op::abs, x), graph.apply(Op::sqrt, x), graph.apply(Op::log, x),
        graph.apply(Op::floor, x), graph.apply(Op::max, x, Graph::zero), graph.apply(Op::power, x, graph.rounded(0.3)),
        graph.apply(Op::select, is_negative, graph.apply(Op::log, graph.negate(x)), x)}) {
    IntervalTape tape(graph, {&x, 1}, {&f, 1});
    CHECK(tape.evaluate(Intervals{{0.25, 0.5}}));
    CHECK_FALSE(tape.evaluate(Intervals{{0, 0.5}}));
    CHECK_FALSE(tape.evaluate(Intervals{{-0.5, 0.5}}));
  }
}

TEST_CASE("Inertia is proved, of defective matrices too, but not with an eigenvalue on the axis") {
  CHECK(unstable_eigenvalues(matrix_of({{0, 1}, {-1, -2}})) == 0);                  // -1 twice, with one eigenvector
  CHECK(unstable_eigenvalues(matrix_of({{0, 1}, {1, 0}})) == 1);                    // -1 and 1
  CHECK(unstable_eigenvalues(matrix_of({{0, 1, 0}, {0, 0, 1}, {-8, 0, 0}})) == 2);  // the cube roots of -8
  CHECK(unstable_eigenvalues(matrix_of({{1e-9, 1e8}, {-1e-8, 1e-9}})) == 2);
  CHECK_FALSE(unstable_eigenvalues(matrix_of({{0, 1}, {-1, 0}})));
  CHECK_FALSE(unstable_eigenvalues(matrix_of({{-1, 1}, {1, -1}})));
  IntervalMatrix wide = matrix_of({{0, 1}, {-1, 0}});
  wide(1, 1) = {-0.3, 0.001};
  CHECK_FALSE(unstable_eigenvalues(wide));
}

}  // namespace bifold
