#include "bifold/dynamics/search/equilibria.hpp"

#include "bifold/dynamics/stability/flow.hpp"
#include "bifold/results/study/commands.hpp"
#include "bifold/results/study/tabulate.hpp"

namespace bifold {

void run_equilibria(VectorField& field, Result& result) {
  FlowStability flow(field);
  const Equilibria found = find_equilibria(flow);
  result.tables.push_back(equilibrium_table("equilibria", field, found.isolated));
  add_families(result, field, found.families);
  add_remarks(result, found.remarks);
}

}  // namespace bifold
