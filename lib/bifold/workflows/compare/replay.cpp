#include "bifold/workflows/compare/replay.hpp"

#include "bifold/core/continuation/corrector.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/stability/equilibrium_system.hpp"
#include "bifold/dynamics/stability/flow.hpp"
#include "bifold/model/periodic.hpp"
#include "bifold/results/study/options.hpp"
#include "bifold/results/study/run.hpp"
#include "bifold/results/study/tabulate.hpp"
#include "bifold/support/error.hpp"

namespace bifold::comparing {
namespace {

/// Beyond this, a spectrum for each row takes as long as the run did.
constexpr Index most_states_for_spectra = 100;
/// Of a point of a branch, relative to its scale.
constexpr double point_error = 1e-10;

Request stored_request(const Result& result) {
  Request request{.command = parse_command(result.command())};
  const auto& words = result.attributes.get<std::vector<std::string>>("options");
  const std::span<const RequestOption> options = request_options();
  for (std::size_t k = 0; k < words.size(); ++k) {
    const auto option =
        std::ranges::find(options, words[k], [](const auto& known) { return text("--{}", known.name); });
    if (option == options.end() || (!option->is_switch() && k + 1 == words.size())) {
      throw InputError(text("unknown option '{}'", words[k]));
    }
    option->apply(request, option->is_switch() ? "" : words[++k]);
  }
  return request;
}

Equations::Options equation_options(const Model& model, const Request& request) {
  Equations::Options options{.in_time = request.command == Command::simulate || request.command == Command::info};
  if (!request.vary.empty()) options.varied = options.free = {parameter_index(model, request.vary.front().parameter)};
  return options;
}

Model stored_model(const Result& result, const Request& request) {
  Overrides overrides = request.reading();
  const auto& names = result.attributes.get<std::vector<std::string>>("data_names");
  const auto& texts = result.attributes.get<std::vector<std::string>>("data_texts");
  for (std::size_t k = 0; k < std::min(names.size(), texts.size()); ++k) overrides.data[names[k]] = texts[k];
  Model model = parse_model(result.attributes.get<std::string>("model_text"),
                            result.attributes.get<std::string>("model_path"), overrides);
  if (equation_options(model, request).in_time) return model;
  std::vector<double> fixed = parameter_values(model);
  for (const Range& range : request.vary) fixed[parameter_index(model, range.parameter)] = not_a_number;
  return without_forcing(model, fixed).value_or(std::move(model));
}

std::vector<Span> first_span(const Request& request) {
  if (request.vary.empty()) return {};
  const Range& range = request.vary.front();
  return {{range.lower, range.upper, range.logarithmic}};
}

}  // namespace

struct Replay::Work {
  explicit Work(const Result& result)
      : request(stored_request(result)),
        model(stored_model(result, request)),
        equations(model, parameter_values(model), equation_options(model, request)),
        field(equations, parameter_values(model), first_span(request)) {}

  Request request;
  Model model;
  Equations equations;
  VectorField field;
  std::optional<EquilibriumSystem> system;
};

Replay::Replay(const Result& result) : work_(std::make_unique<Work>(result)) {}

Replay::~Replay() = default;

std::unique_ptr<Replay> Replay::of(const Result& result) try {
  const Table* values = result.find("values");
  if (values == nullptr || values->series("states").empty()) return nullptr;
  std::unique_ptr<Replay> replay(new Replay(result));
  const bool fits =
      std::ranges::equal(values->series("states"), replay->work_->model.states, {}, &Series::name, &State::name);
  return fits ? std::move(replay) : nullptr;
} catch (const InputError&) {
  return nullptr;
}

double Replay::floor(std::size_t state) const { return work_->field.floor()[static_cast<Index>(state)]; }

std::optional<Vector> Replay::scale_at(const Vector& y) {
  VectorField& field = work_->field;
  if (y.size() != field.states() + 1 || field.spans().empty() || !field.linearise(y)) return std::nullopt;
  Vector scale;
  field.scale(scale);
  return scale;
}

std::optional<Table> Replay::across(const Vector& y, const Vector& from, const Vector& to, const Vector& scale) {
  VectorField& field = work_->field;
  EquilibriumSystem& system = work_->system ? *work_->system : work_->system.emplace(field);
  InvariantFace zero;
  for (Index i = 0; i < field.states(); ++i) {
    if (from[i] == 0 && to[i] == 0 && y[i] == 0) zero.push_back(i);
  }
  system.hold(largest_face(field, std::move(zero), y));
  const double length = scaled_norm(to - from, scale);
  CurvePoint point{y, scale};
  if (!Corrector(system).correct(point, (to - from) / length, length) || !field.linearise(point.y)) return std::nullopt;
  Table table{.rows = 1};
  if (field.states() <= most_states_for_spectra) {
    Spectrum spectrum;
    FlowStability(field).spectrum(spectrum, point_error);
    table.add("noise", members(spectrum.eigenvalues, &Eigenvalue::noise), {{1, std::ssize(spectrum.eigenvalues)}});
    add_spectrum_columns(table, std::array<const Spectrum*, 1>{&spectrum});
  }
  add_point_columns(table, field, std::array<const Vector*, 1>{&point.y});
  return table;
}

std::optional<Table> Replay::at_times(std::span<const double> times) const try {
  Request request = work_->request;
  request.simulation.samples = 1;
  request.simulation.when.clear();
  for (const double time : times) request.simulation.when.push_back({text("{}", time), text("t >= {}", time)});
  const Result result = run(work_->model, request);
  const Table* events = result.find("events");
  return events != nullptr ? std::optional(*events) : std::nullopt;
} catch (const InputError&) {
  return std::nullopt;
}

std::optional<Table> Replay::orbits_at(std::span<const double> values) const try {
  Request request = work_->request;
  if (request.vary.empty()) return std::nullopt;
  request.prove = false;
  request.at.clear();
  for (const double value : values) request.at.push_back({request.vary.front().parameter, value});
  const Omissions rest{
      .description = true, .branches = true, .intervals = true, .regions = true, .cycles = true, .orbits = true};
  const Result result = Study(work_->model, request, {}).run({}, rest);
  const Table* orbits = result.find("cycles_at");
  return orbits != nullptr ? std::optional(*orbits) : std::nullopt;
} catch (const InputError&) {
  return std::nullopt;
}

}  // namespace bifold::comparing
