#include "bifold/workflows/claims/nearby.hpp"

#include "bifold/core/linear/bordered.hpp"
#include "bifold/core/support/random.hpp"
#include "bifold/dynamics/stability/flow.hpp"
#include "bifold/model/periodic.hpp"
#include "bifold/results/study/tabulate.hpp"

namespace bifold::claims {
namespace {

constexpr Index most_states_between_rows = 100;

std::vector<double> parameters_at(const Model& model, const Result& result, const Table& table, std::size_t row) {
  std::vector<double> values;
  for (const Parameter& parameter : model.parameters) {
    const std::optional<Series> varied = table.series("parameters", parameter.name);
    values.push_back(varied ? (*varied)[row] : (*result.find("values")->series("parameters", parameter.name))[0]);
  }
  return values;
}

std::vector<double> with_unknown(std::vector<double> values, std::size_t place) {
  values[place] = not_a_number;
  return values;
}

}  // namespace

struct Nearby::Work {
  Work(const Model& model, const Table& rows, std::size_t first, const std::vector<double>& values, std::size_t varied)
      : table(rows),
        row(first),
        states(rows.series("states")),
        parameter(rows.series("parameters", model.parameters[varied].name)),
        set_value(values[varied]),
        unforced(without_forcing(model, with_unknown(values, varied))),
        equations(unforced ? *unforced : model, values, {.varied = {varied}, .free = {varied}}),
        field(equations, values) {}

  [[nodiscard]] Vector point(std::size_t at) const {
    Vector y(field.unknowns());
    for (Index i = 0; i < field.states(); ++i) y[i] = states[i][at];
    y[field.states()] = parameter ? (*parameter)[at] : set_value;
    return y;
  }

  const Table& table;
  std::size_t row;
  std::vector<Series> states;
  std::optional<Series> parameter;
  double set_value;
  std::optional<Model> unforced;
  Equations equations;
  VectorField field;
};

Nearby::Nearby(const Model& model, const Result& result, const Table& table, std::size_t row,
               std::string_view parameter)
    : work_(std::make_unique<Work>(model, table, row, parameters_at(model, result, table, row),
                                   parameter_index(model, parameter))) {}

Nearby::~Nearby() = default;

std::vector<Estimate> Nearby::response(double relative_error) {
  VectorField& field = work_->field;
  const Index n = field.states();
  if (!field.linearise(work_->point(work_->row))) return {};
  Vector scale, slope;
  field.scale(scale);
  EquilibriumSystem system(field);
  if (!system.factor(Vector::Unit(n + 1, n), scale)) return {};
  system.null_direction(slope);

  // What an error in each term of the Jacobian does to the solution, with two patterns of signs.
  const Jacobian& jacobian = field.measured_jacobian();
  Vector terms = Vector::Zero(n + 1), spread = slope.cwiseAbs();
  terms.head(n) = jacobian.magnitudes_times(spread);
  Random random;
  for (const double lowest : {1.0, -1.0}) {
    Vector change = terms.unaryExpr([&](double size) { return size * random.uniform(lowest, 1); });
    system.solver().solve(change);
    spread = spread.cwiseMax(change.cwiseAbs());
  }
  std::vector<Estimate> slopes(n);
  for (Index i = 0; i < n; ++i) slopes[i] = {slope[i], relative_error * spread[i]};
  return slopes;
}

std::optional<Table> Nearby::between(double row) {
  VectorField& field = work_->field;
  const Index n = field.states();
  if (n > most_states_between_rows) return std::nullopt;
  const std::size_t before = std::min(static_cast<std::size_t>(row), work_->table.rows - 2);
  const Vector from = work_->point(before), chord = work_->point(before + 1) - from;
  CurvePoint point{from + (row - static_cast<double>(before)) * chord};
  if (!field.linearise(point.y)) return std::nullopt;
  field.scale(point.scale);
  EquilibriumSystem system(field);
  system.hold(face_of(field, point.y));
  if (!Corrector(system).correct(point, chord, scaled_norm(chord, point.scale)) || !field.linearise(point.y))
    return std::nullopt;
  std::array found{Equilibrium{point.y, {}, point.error}};
  FlowStability(field).spectrum(found[0].spectrum, 0);
  return equilibrium_table("between", field, found);
}

}  // namespace bifold::claims
