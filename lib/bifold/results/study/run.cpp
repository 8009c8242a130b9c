#include "bifold/results/study/run.hpp"

#include <stdexcept>

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/core/support/version.hpp"
#include "bifold/dynamics/epidemic/epidemic.hpp"
#include "bifold/model/periodic.hpp"
#include "bifold/results/schema/schema.hpp"
#include "bifold/results/study/commands.hpp"
#include "bifold/results/study/long_run.hpp"
#include "bifold/results/study/options.hpp"
#include "bifold/results/study/reachability.hpp"
#include "bifold/results/study/tabulate.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

/// The places of the varied parameters.
std::vector<std::size_t> check_request(const Model& model, const Request& request) {
  const bool is_diagram = request.command == Command::diagram;
  for (const RequestOption& option : request_options()) {
    if (option.belongs_to(request.command) || option.words(request).empty()) continue;
    throw InputError(text("'{}' is not an option of {}", option.name, name_of(request.command)));
  }
  if (is_diagram && (request.vary.empty() || request.vary.size() > 2)) {
    throw InputError("a diagram varies one or two parameters, each by --vary P=LO:HI; for more, use sweep");
  }
  std::vector<std::size_t> varied;
  for (const Range& range : request.vary) {
    varied.push_back(parameter_index(model, range.parameter));
    check_range(range);
  }
  if (varied.size() == 2 && varied[0] == varied[1]) {
    throw InputError(text("'{}' is varied twice; name two different parameters", request.vary[0].parameter));
  }
  for (const Mark& mark : request.at) {
    const auto place = std::ranges::find(varied, parameter_index(model, mark.parameter));
    if (place == varied.end()) {
      throw InputError(text("--at marks values of a varied parameter; use --set for {}", mark.parameter));
    }
    const Range& range = request.vary[place - varied.begin()];
    if (!(mark.value >= range.lower && mark.value <= range.upper)) {
      throw InputError(text("--at {}={} lies outside the range, from {} to {}; widen that", mark.parameter, mark.value,
                            range.lower, range.upper));
    }
  }
  return varied;
}

void check_values(const Model& model, std::span<const double> parameters) {
  for (std::size_t p = 0; p < parameters.size(); ++p) {
    if (!std::isnan(parameters[p])) continue;
    throw InputError(text("{}: the parameter '{}' is not a number at these values; check its formula", model.path,
                          model.parameters[p].name));
  }
}

void check_start(VectorField& field) {
  const std::string& path = field.equations().model().path;
  const Box& box = field.box(field.start());
  for (Index i = 0; i < field.states(); ++i) {
    if (!std::isfinite(field.start()[i])) {
      throw InputError(
          text("{}: the initial value of '{}' is {}; give a finite one", path, field.name(i), field.start()[i]));
    }
    if (!(box.lower[i] <= box.upper[i])) {
      throw InputError(text("{}: the domain of '{}', [{}, {}], is empty; give the lower end first", path, field.name(i),
                            box.lower[i], box.upper[i]));
    }
  }
}

Attributes describe(const Model& model, const Request& request) {
  Attributes attributes;
  attributes["program_version"] = std::string(version());
  attributes["command"] = std::string(name_of(request.command));
  attributes["options"] = written_options(request);
  describe_model(model, attributes);
  attributes["partial"] = std::int64_t{0};
  attributes["warnings"] = model.warnings;
  attributes["notes"] = std::vector<std::string>();
  if (request.vary.empty()) return attributes;
  std::vector<std::string> names;
  std::vector<double> logarithmic;
  for (const Range& range : request.vary) {
    names.push_back(model.parameters[parameter_index(model, range.parameter)].name);
    logarithmic.push_back(range.logarithmic ? 1 : 0);
  }
  attributes["varied"] = std::move(names);
  attributes["range_lower"] = members(request.vary, &Range::lower);
  attributes["range_upper"] = members(request.vary, &Range::upper);
  attributes["range_log"] = std::move(logarithmic);
  return attributes;
}

/// What is found in one turn of an angle repeats without end, so the list is not whole.
void admit_one_turn(std::vector<std::string> angles, Result& result) {
  constexpr std::size_t most_named = 4;
  const auto has_finds = [](const Table& table) {
    return table.rows > 0 && (table.name == "equilibria" || table.name == "families" || table.name == "branches/1");
  };
  if (angles.empty() || std::ranges::none_of(result.tables, has_finds)) return;
  if (angles.size() > most_named) {
    angles.resize(most_named);
    angles.back() = "...";
  }
  add_remarks(result, {.notes = {text("The rates are periodic in {}, and only the turn around 'init' was searched. To "
                                      "choose the turn, give a 'domain'.",
                                      join(angles, ", "))},
                       .partial = true});
}

}  // namespace

Study::Study(const Model& model, Request request, std::span<const std::size_t> assigned)
    : given_(&model), model_(&model), request_(std::move(request)) {
  const bool is_simulation = request_.command == Command::simulate;
  Equations::Options options{.varied = check_request(model, request_),
                             .in_time = is_simulation || request_.command == Command::info};
  if (model.states.empty() && !options.in_time) {
    throw InputError(text("{}: the model has no differential equation, such as x' = -x", model.path));
  }
  // A total must hold whatever is assigned, and whatever defaults are worked out from that.
  std::vector<Assignment> unknown;
  unknown.reserve(assigned.size());
  for (const std::size_t p : assigned) unknown.push_back({p, not_a_number});
  const std::vector<double> parameters = parameter_values(model);
  std::vector<double> known = parameter_values(model, unknown);
  options.free = options.varied;
  for (std::size_t p = 0; p < known.size(); ++p) {
    if (std::isnan(known[p]) && std::ranges::count(options.varied, p) == 0) options.free.push_back(p);
  }
  for (const std::size_t p : options.varied) known[p] = not_a_number;
  if (request_.reachable) adopt(reachable_part(model, request_.vary));
  if (!options.in_time) adapt_model(known);
  equations_ = std::make_shared<const Equations>(*model_, parameters, options);
  if (is_simulation) piecewise_ = prepare_simulation(model, request_.simulation);
  if (options.varied.size() == 2) {
    options.varied.pop_back();
    slice_ = std::make_shared<const Equations>(*model_, parameters, options);
  }

  const bool has_infected = std::ranges::any_of(model.states, &State::infected),
             is_r0 = request_.command == Command::r0;
  if (is_r0 && !has_infected) {
    throw InputError(text(
        "{}: R0 needs the infected compartments; name them by --infected E,I, or in a line such as 'infected E, I'",
        model.path));
  }
  if (is_r0 || (has_infected && request_.command == Command::diagram)) {
    epidemic_ = std::make_shared<const Epidemic>(*equations_, parameters, options.free, is_r0);
  }
}

void Study::adopt(Model changed) {
  adapted_ = std::make_shared<const Model>(std::move(changed));
  model_ = adapted_.get();
}

/// `fixed` holds NaN for each parameter that is varied or assigned.
void Study::adapt_model(std::span<const double> fixed) {
  if (std::optional<Model> unforced = without_forcing(*model_, fixed)) adopt(std::move(*unforced));
  // A proof must be about the domain that was given.
  if (request_.command == Command::r0 || request_.command == Command::derive || request_.from_init || request_.prove)
    return;
  if (std::ssize(model_->states) > most_dense_states) return;
  const std::vector<Angle> angles = unbounded_angles(*model_, fixed);
  for (const Angle& angle : angles) angles_.push_back(model_->states[angle.state].name);
  if (!angles.empty()) adopt(within_one_turn(*model_, angles));
}

void Study::add_diagram(VectorField& field, std::span<const Assignment> assignments, const Omissions& omitted,
                        Result& result) const {
  const auto attempt = [&](std::span<const Vector> seeds, Result& own) {
    run_diagram(field, slice_.get(), epidemic_.get(), request_, omitted, seeds, own);
    if (epidemic_) add_r0_columns(field, *epidemic_, own);
    if (!request_.prove) return std::vector<Vector>();
    std::vector<Intervals> crossings = add_point_proofs(field, request_, assignments, own);
    return add_completeness(field, request_, assignments, std::move(crossings), own);
  };
  Result second = request_.prove ? result : Result();
  const std::vector<Vector> seeds = attempt({}, result);
  if (seeds.empty()) return;
  // The proof has found points that the search missed.
  attempt(seeds, second);
  if (!second.partial() && second.find("points")->rows >= result.find("points")->rows) result = std::move(second);
}

Result Study::run(std::span<const Assignment> assignments, const Omissions& omitted) const {
  // What can be reached depends on the values.
  if (request_.reachable && !assignments.empty()) {
    Model assigned = *given_;
    for (const auto [p, value] : assignments) assigned.parameters[p].definition = assigned.graph.constant(value);
    return Study(assigned, request_).run({}, omitted);
  }
  const std::vector<double> parameters = parameter_values(*model_, assignments);
  check_values(*model_, parameters);
  std::vector<Span> spans;
  spans.reserve(request_.vary.size());
  for (const Range& range : request_.vary) spans.push_back({range.lower, range.upper, range.logarithmic});
  VectorField field(*equations_, parameters, std::move(spans));
  check_start(field);

  Result result{omitted.description ? Attributes() : describe(*model_, request_)};
  result.tables.push_back(values_table(field));
  add_totals(result, field);
  switch (request_.command) {
    case Command::info:
      run_info(field, result);
      if (!depends_on_time(*model_) && !model_->states.empty()) {
        const Equations at_rest(*model_, parameters, {});
        VectorField resting(at_rest, parameters);
        add_totals(result, resting);
      }
      break;
    case Command::equilibria:
      request_.prove ? run_proved_equilibria(field, request_, assignments, result) : run_equilibria(field, result);
      break;
    case Command::diagram: add_diagram(field, assignments, omitted, result); break;
    case Command::r0: run_r0(field, *epidemic_, result); break;
    case Command::derive: run_derive(*model_, request_, result); break;
    case Command::simulate: run_simulate(field, *piecewise_, request_.simulation, result); break;
  }
  if (!omitted.description && (request_.command == Command::equilibria || request_.command == Command::diagram)) {
    if (!request_.from_init) explain_long_run(field, result);
    if (!request_.reachable) mark_unreachable(field, request_.vary, result);
  }
  admit_one_turn(angles_, result);
  if (must_stop()) {
    add_remarks(result, {.notes = {"The run was interrupted; this is what had been found by then."}, .partial = true});
  }
  // The samples of a sweep are many, and are not stored.
  if (const std::string stray = omitted.description ? "" : undescribed(result); !stray.empty()) {
    throw std::logic_error(text("'{}' is missing from the schema of results", stray));
  }
  return result;
}

Result run(const Request& request) { return run(read_model(request.model, request.reading()), request); }

Result run(const Model& model, const Request& request) { return Study(model, request).run(); }

}  // namespace bifold
