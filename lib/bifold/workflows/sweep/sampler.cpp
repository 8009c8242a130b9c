#include "bifold/workflows/sweep/sampler.hpp"

#include <algorithm>

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/support/error.hpp"

namespace bifold::sweeping {
namespace {

/// A condition or a count that an undecided stability could change, or a number that is mostly error.
bool is_undecided(const Query& query, const Answer& answer) {
  if (query.is_condition()) return !answer.is_true() && !answer.is_false();
  return answer.error >= 0.5 && answer.error > 1e-3 * std::abs(answer.value);
}

}  // namespace

Sampler::Sampler(Model model, Request request, const SweepPlan& plan)
    : model_(std::move(model)), request_(std::move(request)), design_(plan, model_), values_(plan.values) {
  if (request_.command == Command::info || request_.command == Command::derive)
    throw InputError("a sweep runs equilibria, diagram, r0 or simulate");
  if (values_.empty()) throw InputError("a sweep keeps nothing unless told; give --value, such as 'count(stable)'");
  find_parameters();
  for (const Range& range : request_.vary) {
    if (std::ranges::count(parameters_, parameter_index(model_, range.parameter)) == 0) continue;
    throw InputError(text("'{}' is varied within each diagram, and so cannot be swept as well", range.parameter));
  }
  study_.emplace(model_, request_, parameters_);
  for (const Setting& value : values_) {
    const std::string &name = value.name, &formula = value.value;
    if (std::ranges::count(values_, name, &Setting::name) > 1) {
      throw InputError(text("two values are called '{}'; give each its own name", name));
    }
    const std::string label = "--value " + formula;
    queries_.emplace_back(Source{label, decode_text(formula, label), false}, model_, request_);
  }
  const auto is_unread = [&](std::string_view table) {
    return std::ranges::none_of(queries_, [&](const Query& query) { return query.reads(table); });
  };
  omitted_ = {.description = true,
              .branches = is_unread("branches"),
              .intervals = is_unread("intervals"),
              .regions = true,
              .cycles = is_unread("cycles"),
              .orbits = true};
}

/// Swept initial values become parameters, for which the model is read again.
void Sampler::find_parameters() {
  const std::vector<double> values =
      evaluate_all(model_.graph, members(model_.parameters, &Parameter::symbol), parameter_values(model_));
  std::vector<Setting> starts;
  for (const std::string& name : design_.names()) {
    if (std::ranges::count(model_.sizes, name, &Size::name) > 0) {
      throw InputError(text("'{}' is a size, which changes the equations; run a sweep for each, with --set", name));
    }
    const std::string wanted = canonical_name(name);
    const auto state = std::ranges::find_if(model_.states, [&](const State& one) {
      return canonical_name(one.name) == wanted || canonical_name(array_name(one.name)) == wanted;
    });
    if (state == model_.states.end()) {
      names_.push_back(model_.parameters[parameter_index(model_, name)].name);
    } else {
      names_.emplace_back(canonical_name(state->name) == wanted ? state->name : array_name(state->name));
      starts.push_back({names_.back(), text("{}", values[state->initial]), true});
    }
    if (std::ranges::count(names_, names_.back()) > 1) throw InputError(text("'{}' is swept twice", name));
  }
  if (!starts.empty()) {
    Overrides overrides = request_.reading();
    // An element overrides its array.
    std::ranges::stable_partition(starts, [](const Setting& start) { return !start.name.ends_with(']'); });
    std::ranges::copy(starts, std::back_inserter(overrides.set));
    model_ = read_model(request_.model, overrides);
  }
  for (const std::string& name : names_) {
    const auto start = std::ranges::find(model_.parameters, name + "(0)", &Parameter::name);
    parameters_.push_back(start != model_.parameters.end() ? start - model_.parameters.begin()
                                                           : parameter_index(model_, name));
  }
}

void Sampler::reduce(const Result& result, Sample& sample) const {
  if (result.partial()) {
    sample.status = Sample::Status::partial;
    sample.reason = join(result.attributes.get<std::vector<std::string>>("notes"), " ");
    if (sample.reason.empty()) sample.reason = "the numerics could not finish";
    return;
  }
  for (std::size_t q = 0; q < queries_.size(); ++q) {
    const Answer answer = queries_[q].evaluate(result);
    if (!std::isnan(answer.value) && !is_undecided(queries_[q], answer)) {
      sample.numbers[parameters_.size() + q] = answer.value + 0.0;
    } else if (sample.reason.empty()) {
      sample.reason = text("{}: {}", values_[q].name, answer.remark.empty() ? "it is undecided" : answer.remark);
    }
  }
}

Sample Sampler::compute(std::size_t index) const {
  Sample sample{.numbers = design_.point(index)};
  std::vector<Assignment> assignments(parameters_.size());
  for (std::size_t k = 0; k < assignments.size(); ++k) assignments[k] = {parameters_[k], sample.numbers[k]};
  sample.numbers.resize(parameters_.size() + queries_.size(), NAN);
  // A run that its observer cut short must not be kept as finished.
  const Observing unobserved(nullptr);
  try {
    reduce(study_->run(assignments, omitted_), sample);
  } catch (const std::bad_alloc&) {
    throw;  // It says nothing of the sample, which a resumed sweep should try again.
  } catch (const std::exception& error) {
    sample.status = Sample::Status::failed;
    std::string_view reason = error.what();
    if (reason.starts_with(model_.path + ": ")) reason.remove_prefix(model_.path.size() + 2);
    sample.reason = reason;
  }
  return sample;
}

}  // namespace bifold::sweeping
