// The kernels of one step of continuation, on the Brusselator on a line. The argument is the number of states.
#include <benchmark/benchmark.h>

#include "bifold/core/linear/bordered.hpp"
#include "bifold/dynamics/stability/flow.hpp"
#include "bifold/model/readers/reader.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {
namespace {

/// At the uniform equilibrium, where the first mode is unstable.
struct Problem {
  Problem(const benchmark::State& state, Algebra algebra)
      : model(read_model(BIFOLD_BENCH_MODEL, {.set = {{"n", std::to_string(state.range(0) / 2)}, {"L", "0.8"}}})),
        equations(model, parameter_values(model), options(algebra)),
        field(equations, parameter_values(model), {{0.3, 1.8}}),
        solver(field.pattern(), 1) {
    field.linearise(field.start());
    field.scale(scale);
    solver.columns.setOnes();
    solver.rows.setOnes();
  }

  [[nodiscard]] Equations::Options options(Algebra algebra) const {
    const std::size_t length = parameter_index(model, "L");
    return {.varied = {length}, .free = {length}, .algebra = algebra};
  }

  Model model;
  Equations equations;
  VectorField field;
  BorderedSolver<double> solver;
  Vector scale;
};

/// `kernel` says whether it succeeded. Its first call, which sets up, is not timed.
void repeat(benchmark::State& state, const auto& kernel) {
  if (!kernel()) return state.SkipWithError("the kernel failed");
  while (state.KeepRunning()) benchmark::DoNotOptimize(kernel());
}

void rates(benchmark::State& state) {
  Problem problem(state, Algebra::automatic);
  Vector values;
  repeat(state, [&] { return problem.field.residuals(problem.field.start(), values); });
}

void rates_and_jacobian(benchmark::State& state) {
  Problem problem(state, Algebra::automatic);
  repeat(state, [&] { return problem.field.linearise(problem.field.start()); });
}

template <Algebra Kind>
void factor(benchmark::State& state) {
  Problem problem(state, Kind);
  repeat(state, [&] { return problem.solver.factor(problem.field.jacobian(), problem.scale); });
}

template <Algebra Kind>
void solve(benchmark::State& state) {
  Problem problem(state, Kind);
  const bool is_regular = problem.solver.factor(problem.field.jacobian(), problem.scale);
  Vector b(problem.field.unknowns());
  repeat(state, [&] {
    b.setOnes();
    if (is_regular) problem.solver.solve(b);
    return is_regular;
  });
}

template <Algebra Kind>
void eigenvalues(benchmark::State& state) {
  Problem problem(state, Kind);
  Spectrum spectrum;
  FlowStability flow(problem.field);
  repeat(state, [&] {
    flow.spectrum(spectrum, 0);
    return !spectrum.failed && spectrum.unstable() == 2;
  });
}

BENCHMARK(rates)->Arg(4)->Arg(100)->Arg(10'000);
BENCHMARK(rates_and_jacobian)->Arg(4)->Arg(100)->Arg(10'000);
BENCHMARK(factor<Algebra::dense>)->Name("dense_factor")->Arg(4)->Arg(20)->Arg(100);
BENCHMARK(solve<Algebra::dense>)->Name("dense_solve")->Arg(4)->Arg(20)->Arg(100);
BENCHMARK(factor<Algebra::sparse>)->Name("sparse_factor")->Arg(100)->Arg(10'000);
BENCHMARK(solve<Algebra::sparse>)->Name("sparse_solve")->Arg(100)->Arg(10'000);
BENCHMARK(eigenvalues<Algebra::dense>)->Name("all_eigenvalues")->Arg(4)->Arg(20)->Arg(100);
BENCHMARK(eigenvalues<Algebra::sparse>)->Name("rightmost_eigenvalues")->Arg(100)->Arg(10'000);

}  // namespace
}  // namespace bifold

BENCHMARK_MAIN();
