#include "bifold/results/study/columns.hpp"
#include "bifold/results/study/commands.hpp"
#include "bifold/results/study/tabulate.hpp"

namespace bifold {

void run_info(VectorField& field, Result& result) {
  const Model& model = field.equations().model();
  const Vector& start = field.start();
  Table& table = result.tables.front();
  const std::vector<std::string> names = members(model.states, &State::name);
  const auto add = [&](std::string_view group, const Vector& values) {
    add_group(table, group, names, [&](std::size_t, std::size_t k) { return values[static_cast<Index>(k)]; });
  };
  Vector rates;
  field.residuals(start, rates);
  add("rates", rates);
  std::vector<double> quantities(model.quantities.size());
  field.quantities(start, quantities);
  add_group(table, "quantities", members(model.quantities, &Quantity::name),
            [&](std::size_t, std::size_t k) { return quantities[k]; });
  add("lower", field.box(start).lower);
  add("upper", field.box(start).upper);
  if (std::ranges::any_of(model.states, &State::infected)) {
    add_group(table, "infected", names, [&](std::size_t, std::size_t k) { return model.states[k].infected ? 1 : 0; });
  }
}

}  // namespace bifold
