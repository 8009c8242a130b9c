// A large model's rows list only some of its stable eigenvalues.
#include "bifold/results/report/summary.hpp"
#include "bifold/workflows/compare/compare.hpp"
#include "studies.hpp"

namespace bifold::testing {
namespace {

/// Its eigenvalues are 2 and, for the rod, -2 + 2 cos(k pi/(n + 1)).
std::string rod(int length) {
  return "size n = " + std::to_string(length) +
         "\nlet u[0] = 0, u[n+1] = 0\nx' = 2*x\nu[i in 1..n]' = u[i-1] - 2*u[i] + u[i+1]";
}

bool notices_change_of_eigenvalue(const Result& result, std::size_t place) {
  Result changed = result;
  Table& table = *std::ranges::find(changed.tables, "equilibria", &Table::name);
  std::ranges::find(table.columns, "eigenvalues/real", &Column::name)->numbers.at(place) *= 1.5;
  return !compare(result, changed, default_rtol).differences.empty();
}

TEST_CASE("of a list that is not whole, only the unstable eigenvalues are compared") {
  const Result large = equilibria_of(rod(1000)), small = equilibria_of(rod(3));
  CHECK(notices_change_of_eigenvalue(large, 0));
  CHECK_FALSE(notices_change_of_eigenvalue(large, 1));
  CHECK(notices_change_of_eigenvalue(small, 1));
  CHECK_THAT(text_report(large), ContainsSubstring("only some"));
  CHECK_THAT(text_report(small), !ContainsSubstring("only some"));
}

}  // namespace
}  // namespace bifold::testing
