#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/simulation/trajectory.hpp"
#include "bifold/model/readers/formula.hpp"
#include "bifold/results/study/columns.hpp"
#include "bifold/results/study/commands.hpp"
#include "bifold/results/study/tabulate.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

constexpr double most_samples = 1e7, most_numbers = 1e8, most_fixed_steps = 1e8;
constexpr double shortest_run = 1e-100, longest_run = 1e100;
/// An error above this is worth a note.
constexpr double notable_error = 1e-6;
/// Three firings within this fraction of their time have piled up.
constexpr double same_instant = 1e-12;

void check_course(const Model& model, const SimulationOptions& simulation) {
  if (!simulation.until) throw InputError("a simulation needs the time at which to stop: --until T");
  if (!(*simulation.until >= shortest_run && *simulation.until <= longest_run)) {
    throw InputError(text("--until {}: time starts at 0, so give a positive time, from {} to {}", *simulation.until,
                          shortest_run, longest_run));
  }
  const auto columns = static_cast<double>(model.states.size() + model.quantities.size() + 1);
  const double limit = std::min(most_samples, std::floor(most_numbers / columns));
  if (simulation.samples && (*simulation.samples < 1 || static_cast<double>(*simulation.samples) > limit)) {
    throw InputError(text("--samples {}: for this model, give a number from 1 to {:.0f}", *simulation.samples, limit));
  }
  if (simulation.method == Method::cvode) {
    if (simulation.step) throw InputError("--step belongs to --method rk4 or euler; cvode chooses its own steps");
  } else if (!simulation.step) {
    throw InputError("rk4 and euler need their step: --step H");
  } else if (!(*simulation.step >= *simulation.until / most_fixed_steps) || !std::isfinite(*simulation.step)) {
    throw InputError(text("--step {}: a run has at most {:.0f} steps, so give a finite step of at least {}",
                          *simulation.step, most_fixed_steps, *simulation.until / most_fixed_steps));
  }
}

Trajectory integrate(VectorField& field, const Piecewise& piecewise, const SimulationOptions& simulation) {
  // Larger models get fewer steps, so that any run ends within minutes.
  const long most_steps = std::max(100'000L, 300'000'000L / (30 + std::ssize(field.pattern().rows)));
  Schedule schedule{.until = simulation.until.value_or(0), .samples = simulation.samples, .most_steps = most_steps};
  if (!simulation.step) return follow_accurately(field, piecewise, schedule);
  schedule.every_step = true;
  schedule.most_steps += static_cast<long>(schedule.until / *simulation.step);
  const auto stepper =
      (simulation.method == Method::rk4 ? rk4_stepper : euler_stepper)(field, *simulation.step, schedule.until);
  return follow(field, piecewise, *stepper, schedule);
}

void add_points(Table& table, VectorField& field, const std::vector<Vector>& points) {
  add_each(table, "t", points, [&](const Vector& y) { return y[field.states()]; });
  std::vector<const Vector*> addresses;
  addresses.reserve(points.size());
  for (const Vector& y : points) addresses.push_back(&y);
  add_point_columns(table, field, addresses);
}

Table events_table(VectorField& field, const SimulationOptions& simulation, const Trajectory& trajectory) {
  Table table{.name = "events", .rows = simulation.when.size()};
  add_each_text(table, "name", simulation.when, &Setting::name);
  add_each_text(table, "condition", simulation.when, &Setting::value);
  add_points(table, field, trajectory.events);
  for (Column& column : table.columns) {
    for (std::size_t k = 0; k < column.numbers.size(); ++k) {
      if (trajectory.events[k / column.width()].hasNaN()) column.numbers[k] = not_a_number;
    }
  }
  return table;
}

Table resets_table(const Model& model, const Trajectory& trajectory) {
  Table table{.name = "resets", .rows = trajectory.firings.size()};
  add_each(table, "t", trajectory.firings, &Firing::time);
  add_each_text(table, "name", trajectory.firings,
                [&](const Firing& firing) { return model.events[firing.event].name; });
  return table;
}

Table extremes_table(const Model& model, const Trajectory& trajectory) {
  Table table{.name = "extremes", .rows = 4};
  table.add_texts("what", {"min", "t_min", "max", "t_max"});
  const auto entry = [&](std::size_t row, std::size_t curve) {
    const Extreme& extreme = (row < 2 ? trajectory.least : trajectory.greatest)[curve];
    return (row % 2 == 0 ? extreme.value : extreme.time) + 0.0;
  };
  add_group(table, "states", members(model.states, &State::name), entry);
  add_group(table, "quantities", members(model.quantities, &Quantity::name),
            [&](std::size_t row, std::size_t k) { return entry(row, model.states.size() + k); });
  return table;
}

void remark_on_domain(VectorField& field, const Trajectory& trajectory, Remarks& remarks) {
  constexpr int most_named = 3;
  const Box& box = field.box(field.start());
  int named = 0;
  for (Index i = 0; i < field.states() && named < most_named; ++i) {
    const Extreme &least = trajectory.least[i], &greatest = trajectory.greatest[i];
    const double margin = 1e-8 * std::max(std::abs(least.value), std::abs(greatest.value));
    const bool is_below = least.value < box.lower[i] - margin;
    if (!is_below && !(greatest.value > box.upper[i] + margin)) continue;
    const Extreme& farthest = is_below ? least : greatest;
    remarks.note(text("{} leaves its domain [{}, {}], and reaches {:.7g} at t = {:.7g}.", field.name(i), box.lower[i],
                      box.upper[i], farthest.value, farthest.time));
    ++named;
  }
}

Remarks remarks_on(VectorField& field, const SimulationOptions& simulation, const Trajectory& trajectory) {
  Remarks remarks;
  if (!trajectory.failure.empty()) remarks.fail(trajectory.failure);
  if (std::isfinite(trajectory.doubtful_from)) {
    remarks.fail(
        text("From t = {:.4g} on, the trajectory has lost its digits: runs at two tolerances part company, as they do "
             "in chaos or near a singularity. Rely on no single value beyond that time.",
             trajectory.doubtful_from));
  } else if (trajectory.error > notable_error) {
    remarks.note(
        text("The trajectory is sensitive to small errors, and accurate only to about {:.0e}.", trajectory.error));
  }
  for (const std::size_t k : trajectory.doubtful_events) {
    remarks.fail(text("Whether and when '{}' is met depends on rounding; give its condition a margin.",
                      simulation.when[k].name));
  }
  const std::vector<Firing>& firings = trajectory.firings;
  for (std::size_t k = 2; k < firings.size() && trajectory.failure.empty(); ++k) {
    const double span = firings[k].time - firings[k - 2].time;
    if (firings[k].event != firings[k - 2].event || span == 0 || span > same_instant * firings[k].time) continue;
    remarks.note(
        text("Towards t = {:.7g}, {} fires ever more often, until its reset no longer makes its condition false.",
             firings[k].time, field.equations().model().events[firings[k].event].name));
  }
  remark_on_domain(field, trajectory, remarks);
  return remarks;
}

}  // namespace

std::shared_ptr<const Piecewise> prepare_simulation(const Model& model, const SimulationOptions& simulation) {
  check_course(model, simulation);
  Model extended = model;
  std::vector<Expr> conditions;
  for (const Setting& when : simulation.when) {
    if (std::ranges::count(simulation.when, when.name, &Setting::name) > 1) {
      throw InputError(text("--when {}: two conditions have this name; rename one", when.name));
    }
    conditions.push_back(compile_formula(extended, when.value, "--when " + when.name));
  }
  return std::make_shared<const Piecewise>(std::move(extended), conditions, parameter_values(model));
}

void run_simulate(VectorField& field, const Piecewise& piecewise, const SimulationOptions& simulation, Result& result) {
  const Trajectory trajectory = integrate(field, piecewise, simulation);
  Table table{.name = "trajectory", .rows = trajectory.samples.size()};
  if (!std::isnan(trajectory.error)) table.attributes["error"] = trajectory.error;
  add_points(table, field, trajectory.samples);
  result.tables.push_back(std::move(table));
  if (!simulation.when.empty()) result.tables.push_back(events_table(field, simulation, trajectory));
  if (!piecewise.events().empty()) result.tables.push_back(resets_table(field.equations().model(), trajectory));
  result.tables.push_back(extremes_table(field.equations().model(), trajectory));
  add_remarks(result, remarks_on(field, simulation, trajectory));
}

}  // namespace bifold
