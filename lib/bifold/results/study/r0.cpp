#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/epidemic/disease_free.hpp"
#include "bifold/dynamics/epidemic/next_generation.hpp"
#include "bifold/model/notation.hpp"
#include "bifold/results/schema/schema.hpp"
#include "bifold/results/study/columns.hpp"
#include "bifold/results/study/commands.hpp"
#include "bifold/results/study/tabulate.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

/// Beyond this, K is too large to list, and F and V may be.
constexpr std::size_t most_listed = 200;

Table matrices_table(const Epidemic& epidemic, NextGeneration& generation) {
  const std::vector<State>& states = epidemic.model.states;
  std::vector<std::string> matrices, rows, columns;
  std::vector<double> values;
  for (const std::string name : {"F", "V", "K"}) {
    for (const Index j : epidemic.infected) {
      Vector column = Vector::Unit(std::ssize(states), j);
      if (name == "F") column = generation.infections().times(column);
      if (name == "V") column = -generation.transitions().times(column);
      if (name == "K") generation.apply(column);
      for (const Index i : epidemic.infected) {
        if (column[i] == 0) continue;
        matrices.push_back(name);
        rows.push_back(states[i].name);
        columns.push_back(states[j].name);
        values.push_back(column[i]);
      }
    }
  }
  Table table{.name = "next_generation", .rows = values.size()};
  table.add_texts("matrix", std::move(matrices));
  table.add_texts("row", std::move(rows));
  table.add_texts("column", std::move(columns));
  table.add("value", std::move(values));
  return table;
}

Table infections_table(const Epidemic& epidemic) {
  const FormulaWriter write(epidemic.model, epidemic.infections.model.graph);
  Table table{.name = "infections", .rows = epidemic.infected.size()};
  add_each_text(table, "compartment", epidemic.infected, [&](Index i) { return epidemic.model.states[i].name; });
  add_each_text(table, "formula", epidemic.infected, [&](Index i) { return write(epidemic.split.infections[i]); });
  add_each_text(table, "origin", epidemic.infected,
                [&](Index) { return epidemic.split.is_declared ? "declared" : "inferred"; });
  return table;
}

/// At a crossing with R0 = 1 the centre manifold has xi' = b (p - p0) xi + a xi^2 with xi > 0 the infection, so
/// the endemic state lies where the disease-free one is unstable exactly if a < 0 (Castillo-Chavez and Song, 2004).
std::string direction_of(const Table& points, std::size_t row) {
  const double quadratic = points.number("coefficients/quadratic", row);
  const double leading = quadratic != 0 ? quadratic : points.number("coefficients/cubic", row);
  if (points.text("type", row) == "degenerate" || std::isnan(leading)) return "";
  return leading < 0 ? "forward" : "backward";
}

void warn_of_sources(const NextGeneration& generation, const Model& model, Result& result) {
  constexpr std::size_t most_named = 4;
  std::vector<std::string> names, warnings = result.attributes.get<std::vector<std::string>>("warnings");
  for (const Index i : generation.uncounted_sources()) {
    if (names.size() < most_named) names.push_back(model.states[i].name);
  }
  if (names.empty()) return;
  warnings.push_back(
      text("{}: infection also comes from {}, which R0 leaves out; add that to 'infected' if it is infectious",
           model.path, join(names, ", ")));
  result.attributes["warnings"] = std::move(warnings);
}

/// Reads the rows of a table back as vectors of the field's unknowns.
class RowReader {
 public:
  explicit RowReader(const Table& table) : series_(table.series("states")) {
    std::ranges::copy(table.series("parameters"), std::back_inserter(series_));
  }
  [[nodiscard]] Vector operator()(std::size_t row) const {
    return Vector::NullaryExpr(std::ssize(series_), [&](Index i) { return series_[i][row]; });
  }

 private:
  std::vector<Series> series_;
};

}  // namespace

void run_r0(VectorField& field, const Epidemic& epidemic, Result& result) {
  const Model& model = epidemic.model;
  Remarks remarks;
  DiseaseFree disease_free(epidemic, field);
  const std::optional<Vector> state = disease_free.at(field.start(), remarks);
  if (!state && must_stop()) return;
  if (!state) {
    throw InputError(
        text("{}: without infection the population comes to no rest, so there is no disease-free state; "
             "check the equations, or give an 'init' near one",
             model.path));
  }
  NextGeneration generation(epidemic, field.parameters());
  if (const std::string fault = generation.compute(*state); !fault.empty()) {
    throw InputError(text("{}: R0 is not defined: {}", model.path, fault));
  }
  warn_of_sources(generation, model, result);
  const auto count = std::ssize(model.parameters);
  const Eigen::Map<const Vector> values(field.parameters().data(), count);
  Matrix changes(field.states() + count, count);
  changes << disease_free.slopes(), Matrix::Identity(count, count);
  const auto [slopes, error] = generation.sensitivity(changes);
  const double r0 = generation.r0();
  // Where an eigenvector should be 0, the iteration for it leaves a trace.
  const Eigen::ArrayXd shares = slopes.cwiseProduct(values) / r0;
  const Vector elasticities = (values.array() == 0 || shares.abs() < 1e-40).select(0.0, shares);
  if (elasticities.hasNaN()) {
    remarks.note(
        "Some elasticities do not exist: R0 is 0, or two parts of the model tie for it, or the disease-free "
        "state is degenerate.");
  }

  if (error > tolerance::negligible * r0)
    remarks.fail("R0 is lost in rounding, since V is all but singular: the infected hardly leave.");

  Table table{.name = "r0", .rows = 1};
  table.add("r0", {r0});
  table.add("error", {error + r0 * disease_free.error()});
  add_point_columns(table, field, std::array{&*state});
  for (Column& column : table.columns) {
    if (column.name.starts_with("states/")) column.name.replace(0, column.name.find('/'), "disease_free");
  }
  add_group(table, "elasticities", members(model.parameters, &Parameter::name),
            [&](std::size_t, std::size_t k) { return elasticities[static_cast<Index>(k)]; });
  result.tables.push_back(std::move(table));
  if (epidemic.infected.size() <= most_listed) result.tables.push_back(matrices_table(epidemic, generation));
  result.tables.push_back(infections_table(epidemic));
  add_remarks(result, remarks);
}

void add_r0_columns(VectorField& field, const Epidemic& epidemic, Result& result) {
  Remarks remarks;
  DiseaseFree disease_free(epidemic, field);
  NextGeneration generation(epidemic, field.parameters());
  bool has_looked = false;
  const auto r0_at = [&](const std::optional<Vector>& state) {
    if (must_stop()) return not_a_number;
    const std::string fault = state ? generation.compute(*state) : "there is no disease-free state";
    if (!fault.empty() && remarks.notes.size() < 2)
      remarks.note("R0 is left out where it is not defined: " + fault + ".");
    if (fault.empty() && !std::exchange(has_looked, true)) warn_of_sources(generation, epidemic.model, result);
    return fault.empty() ? generation.r0() : not_a_number;
  };
  for (Table& table : result.tables) {
    if (!table_schema(table.name).has("r0")) continue;
    const RowReader read(table);
    std::vector<double> values(table.rows, not_a_number);
    std::vector<std::string> directions(table.rows);
    for (std::size_t row = 0; row < table.rows && !must_stop(); ++row) {
      report_progress([&] { return text("R0 along {}: {} of {} points", table.name, row, table.rows); });
      const Vector y = read(row);
      values[row] = r0_at(disease_free.at(y, remarks));
      if (table.text("kind", row) != "branch" || !y(epidemic.infected).isZero(0)) continue;
      if (generation.compute(y).empty() && std::abs(generation.r0() - 1) < tolerance::rough)
        directions[row] = direction_of(table, row);
    }
    const auto is_one = [](double r0) { return std::abs(r0 - 1) < tolerance::rough; };
    if (table.attributes.get<std::string>("kind") == "branch" && std::ranges::all_of(values, is_one)) {
      table.attributes["type"] = "threshold";
    }
    table.add("r0", std::move(values));
    if (table_schema(table.name).has("direction")) table.add_texts("direction", std::move(directions));
  }
  add_remarks(result, remarks);
}

}  // namespace bifold
