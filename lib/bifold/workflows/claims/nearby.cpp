#include "bifold/workflows/claims/nearby.hpp"

#include "bifold/core/linear/bordered.hpp"
#include "bifold/core/support/random.hpp"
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
        field(equations, values),
        solver(field.pattern(), 1) {}

  [[nodiscard]] Vector point(std::size_t at) const {
    Vector y(field.unknowns());
    for (Index i = 0; i < field.states(); ++i) y[i] = states[i][at];
    y[field.states()] = parameter ? (*parameter)[at] : set_value;
    return y;
  }

  /// Factors the derivative of F(y) = 0, border · y = constant, at the point of the last linearisation.
  bool factor(const Vector& border) {
    field.jacobian().parameter_column(0, solver.columns.col(0));
    solver.rows.row(0) = border;
    return solver.factor(field.jacobian(), scale);
  }

  const Table& table;
  std::size_t row;
  std::vector<Series> states;
  std::optional<Series> parameter;
  double set_value;
  std::optional<Model> unforced;
  Equations equations;
  VectorField field;
  BorderedSolver<double> solver;
  Vector scale;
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
  field.scale(work_->scale);
  Vector slope = Vector::Unit(n + 1, n);
  if (!work_->factor(slope)) return {};
  work_->solver.solve(slope);

  // What an error in each term of the Jacobian does to the solution, with two patterns of signs.
  const Jacobian& jacobian = field.measured_jacobian();
  Vector terms = Vector::Zero(n + 1), spread = slope.cwiseAbs();
  terms.head(n) = jacobian.magnitudes_times(spread);
  Random random;
  for (const double lowest : {1.0, -1.0}) {
    Vector change = terms.unaryExpr([&](double size) { return size * random.uniform(lowest, 1); });
    work_->solver.solve(change);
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
  Vector y = from + (row - static_cast<double>(before)) * chord, update(n + 1);
  if (!field.linearise(y)) return std::nullopt;
  // Newton's method across the chord.
  field.scale(work_->scale);
  const Vector& scale = work_->scale;
  const Vector normal = chord.cwiseQuotient(scale).cwiseQuotient(scale), guess = y;
  for (int iteration = 0; iteration < 10 && work_->factor(normal); ++iteration) {
    update << -field.residuals(), 0;
    work_->solver.solve(update);
    for (Index i = 0; i < n; ++i) {
      if (from[i] == 0 && chord[i] == 0) update[i] = 0;  // A branch on a face stays on it.
    }
    y += update;
    if (!field.linearise(y) || scaled_norm(y - guess, scale) > scaled_norm(chord, scale)) break;
    if (scaled_norm(update, scale) > 1e-10) continue;
    std::array<Equilibrium, 1> found;
    found[0].y = y;
    field.spectrum(found[0].spectrum);
    return equilibrium_table("between", field, found);
  }
  return std::nullopt;
}

}  // namespace bifold::claims
