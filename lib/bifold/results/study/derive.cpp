#include "bifold/dynamics/proof/rigorous_model.hpp"
#include "bifold/results/derivation/derivation.hpp"
#include "bifold/results/study/commands.hpp"
#include "bifold/results/study/run.hpp"
#include "bifold/results/study/tabulate.hpp"

namespace bifold {
namespace {

Result run_at(const Model& model, const Request& request, const std::vector<double>& parameters) {
  std::vector<std::size_t> assigned;
  std::vector<Assignment> assignments;
  for (std::size_t p = 0; p < parameters.size(); ++p) {
    assigned.push_back(p);
    assignments.push_back({p, parameters[p]});
  }
  return Study(model, request, assigned).run(assignments, {.description = true, .branches = true, .intervals = true});
}

}  // namespace

void run_derive(const Model& model, const Request& request, Result& result) {
  const auto r0 = [&](const std::vector<double>& parameters) {
    return run_at(model, {.command = Command::r0}, parameters);
  };
  const auto diagram = [&](const std::vector<double>& parameters, std::size_t p, double lower, double upper) {
    return run_at(model, {.command = Command::diagram, .vary = {{model.parameters[p].name, lower, upper}}}, parameters);
  };
  std::optional<std::size_t> solved_for;
  if (!request.solve_for.empty()) solved_for = parameter_index(model, request.solve_for);
  add_remarks(result,
              algebra::derive(model, long_numerals_in(model, request.overrides), {r0, diagram}, solved_for, result));
}

}  // namespace bifold
