#include "modules/reals.hpp"

#include <z3++.h>

#include <optional>
#include <string>

struct BifoldSolver {
  z3::context context;
  std::optional<z3::model> solution;
  unsigned long counted = 0;  ///< Z3's count of steps runs on from one problem to the next.
  std::string value;
};

namespace {

unsigned long steps_of(const z3::solver& solver) {
  const z3::stats statistics = solver.statistics();
  for (unsigned k = 0; k < statistics.size(); ++k) {
    if (statistics.key(k) != "rlimit count") continue;
    return statistics.is_uint(k) ? statistics.uint_value(k) : static_cast<unsigned long>(statistics.double_value(k));
  }
  return 0;
}

int check(BifoldSolver* own, const BifoldProblem* problem, unsigned long* steps) try {
  *steps = problem->steps;
  own->solution.reset();
  z3::params order(own->context), limits(own->context);
  order.set("shuffle_vars", problem->order > 0);
  order.set("seed", problem->order);
  limits.set("rlimit", problem->steps);
  limits.set("timeout", problem->milliseconds);
  z3::solver solver = problem->is_linear ? z3::tactic(own->context, "smt").mk_solver()
                                         : z3::with(z3::tactic(own->context, "qfnra-nlsat"), order).mk_solver();
  solver.set(limits);
  solver.from_string(problem->assertions);
  const z3::check_result answer = solver.check();
  const unsigned long counted = steps_of(solver);
  if (counted >= own->counted) *steps = counted - own->counted;
  own->counted = counted;
  if (answer == z3::sat) own->solution = solver.get_model();
  return answer == z3::sat ? 1 : answer == z3::unsat ? -1 : 0;
} catch (const std::exception&) {
  return 0;
}

const char* value(BifoldSolver* own, const char* name) {
  constexpr unsigned digits = 60;
  z3::expr number = own->solution->eval(own->context.real_const(name), true);
  if (number.is_algebraic())
    number = z3::expr(own->context, Z3_get_algebraic_number_lower(own->context, number, digits));
  if (!number.is_numeral(own->value)) own->value = "0";
  return own->value.c_str();
}

constexpr BifoldReals functions{.open = [] { return new BifoldSolver; },
                                .close = [](BifoldSolver* own) { delete own; },
                                .check = check,
                                .value = value};

}  // namespace

const BifoldReals* bifold_reals_1() { return &functions; }
