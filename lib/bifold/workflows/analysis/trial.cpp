#include "bifold/workflows/analysis/trial.hpp"

#include <algorithm>

#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/workflows/analysis/cases.hpp"
#include "bifold/workflows/claims/lowering.hpp"

namespace bifold::analysis {
namespace {

constexpr std::size_t default_trials = 100;

template <typename Items>
bool has_name(const Items& items, std::string_view name) {
  return std::ranges::any_of(items, [wanted = canonical_name(name)](const auto& item) {
    return canonical_name(item.name) == wanted || canonical_name(array_name(item.name)) == wanted;
  });
}

/// Whether a claim's `set` or `for_all` reaches another run: its model has the name, and it does not set that itself.
bool reaches(const Run& other, std::string_view name) {
  const Model& model = other.model;
  name = claims::own_name(model, name);
  std::vector<Setting> settings = other.request.overrides.set;
  for (Setting& setting : settings) setting.name = std::string(claims::own_name(model, setting.name));
  return !has_name(settings, name) &&
         (has_name(model.parameters, name) || has_name(model.states, name) || has_name(model.sizes, name));
}

/// Another command on the same model, with the same states held.
Request with_command(const Run& run, Command command) {
  Request request{.command = command, .model = run.request.model, .overrides = run.request.overrides};
  request.overrides.varied = run.request.reading().varied;
  return request;
}

}  // namespace

std::string expressions_of(const Entry& claim) {
  std::string all;
  for (const char* key :
       {"holds", "value", "equals", "printed", "at", "given", "invariant", "attracts", "within", "lyapunov"}) {
    if (const Entry* entry = claim.find(key)) all += entry->written + " ";
  }
  return all;
}

Trial::Trial(const Entry& claim, Runs& runs) : claim_(claim), runs_(runs) {
  const NamedRun& chosen = runs.choose(claim);
  // The run's own proofs are of one set of values.
  const Entry* prove = claim.find("prove");
  const bool is_theorem = claim.find("for_all") != nullptr || claim.find("invariant") != nullptr ||
                          claim.find("attracts") != nullptr || chosen.run->request.command == Command::r0;
  const bool keeps_prove = !is_theorem || prove == nullptr || !prove->as_truth();
  involve(runs.varied(*chosen.run, keeps_prove ? without(claim, {"at"}) : without(claim, {"at", "prove"})), "", 0);
  wants_proof_ = own().request.prove || !keeps_prove;

  const std::string written = expressions_of(claim);
  const std::span<const Setting> settings =
      std::span(own().request.overrides.set).subspan(chosen.run->request.overrides.set.size());
  for (const NamedRun& other : runs.named()) {
    Request request = other.run->request;
    const bool may_be_used = written.find("runs") != std::string::npos && written.find(other.name) != std::string::npos;
    for (const Setting& setting : settings) {
      if (may_be_used && reaches(*other.run, setting.name)) request.overrides.set.push_back(setting);
    }
    const bool is_changed = request.overrides.set.size() > other.run->request.overrides.set.size();
    involve(is_changed ? runs.with(*other.run, request, claim) : *other.run, other.name, involved_.size());
  }
  const auto companion = [&](std::size_t k, Command command) {
    const Run base{involved_[k]->file};
    involve(runs.with(base, with_command(*involved_[k], command), claim), "", k);
    return involved_.size() - 1;
  };
  for (std::size_t k = 0, named = involved_.size(); k < named && written.find("R0") != std::string::npos; ++k) {
    if (involved_[k]->request.command == Command::r0 ||
        std::ranges::none_of(involved_[k]->model.states, &State::infected))
      continue;
    const std::size_t r0 = companion(k, Command::r0);
    subjects_[k].r0 = r0;
  }
  if (is_theorem || claim.find("given") != nullptr) {
    const std::size_t info = companion(0, Command::info);
    subjects_[info].r0 = own().request.command == Command::r0 ? info + 1 : subjects_[0].r0;
    if (own().request.command == Command::r0) involve(*involved_[0], "", 0);
    plain_subjects_ = subjects_;
    plain_subjects_[0] = subjects_[info];
  }
  if (const Entry* for_all = claim.find("for_all")) read_sides(*for_all);
  if (const Entry* given = claim.find("given")) {
    premise_.emplace(given->as_formula(), plain_subjects_);
    if (!premise_->is_condition()) given->fail("'given' needs a condition on the parameters, such as \"R0 > 1\"");
  }
}

void Trial::involve(Run& run, std::string name, std::size_t origin) {
  involved_.push_back(&run);
  origins_.push_back(origin);
  subjects_.push_back({std::move(name), &run.model, &run.request, run.sweep.has_value()});
}

void Trial::read_sides(const Entry& for_all) {
  box_ = read_box(for_all);
  const Model& model = own().model;
  const std::vector<double> values = values_at_start(model);
  for (std::size_t k = 0; k < box_.size(); ++k) {
    const Entry& side = for_all.items[k];
    const auto state =
        std::ranges::find_if(model.states, [&](const State& own) { return has_name(std::span(&own, 1), side.key); });
    if (state != model.states.end()) {
      box_[k].set_value = values[state->symbol];
      continue;
    }
    const std::size_t index = blaming(side, [&] { return parameter_index(model, side.key); });
    box_[k].set_value = values[model.parameters[index].symbol];
    for (const Range& range : own().request.vary) {
      if (parameter_index(model, range.parameter) != index) continue;
      side.fail(text("the run already varies '{}'; use all(diagram, ...) for a condition along its range", side.key));
    }
  }
}

std::size_t Trial::trials() const {
  const Entry* given = claim_.find("trials");
  if (given == nullptr) return default_trials;
  const double count = given->as_number();
  if (count < 0 || count > 1e6 || count != std::floor(count)) given->fail("'trials' is a whole number up to 1000000");
  return static_cast<std::size_t>(count);
}

std::size_t Trial::place_of(const Subject& subject) const {
  return std::ranges::find_if(
             subjects_,
             [&](const Subject& own) { return own.request == subject.request && own.name == subject.name; }) -
         subjects_.begin();
}

std::vector<std::size_t> Trial::sides_of(const Subject& subject) const {
  const std::size_t origin = origins_[place_of(subject)];
  std::vector<std::size_t> sides;
  for (std::size_t side = 0; side < box_.size(); ++side) {
    if (origin == 0 || reaches(*runs_.named()[origin - 1].run, box_[side].parameter)) sides.push_back(side);
  }
  return sides;
}

const Result& Trial::result(const Subject& subject, const BoxPoint* point) {
  const std::size_t place = place_of(subject);
  Run& base = *involved_[place];
  if (point == nullptr || sides_of(subject).empty()) return Runs::result(base, claim_);
  return *blaming(*claim_.find("for_all"), [&] {
    SampledRun& run = sampled_[place];
    if (run.sides.empty()) {
      run = {base.request, sides_of(subject)};
      run.request.prove = false;  // Samples prove nothing of a box.
      for (const std::size_t side : run.sides) {
        if (!has_name(base.model.states, box_[side].parameter))
          run.parameters.push_back(parameter_index(base.model, box_[side].parameter));
      }
      if (run.parameters.size() == run.sides.size()) run.study.emplace(base.model, run.request, run.parameters);
    }
    Request request = run.request;
    std::vector<Assignment> assignments;
    for (std::size_t k = 0; k < run.sides.size(); ++k) {
      const double value = (*point)[run.sides[k]];
      run.study ? assignments.push_back({run.parameters[k], value})
                : request.overrides.set.push_back({box_[run.sides[k]].parameter, text("{}", value)});
    }
    return &(run.result = run.study ? run.study->run(assignments) : bifold::run(request));
  });
}

std::vector<const Result*> Trial::results(std::span<const Query* const> queries, const BoxPoint* point) {
  std::vector<const Result*> all(subjects_.size());
  for (std::size_t k = 0; k < all.size(); ++k) {
    if (std::ranges::any_of(queries, [k](const Query* query) { return query->uses(k); }))
      all[k] = &result(queries[0]->program().subjects[k], point);
  }
  return all;
}

bool Trial::admits(const BoxPoint* point) try {
  return !premise_ || premise_->evaluate(results(std::array<const Query*, 1>{&*premise_}, point)).is_true();
} catch (const InputError&) {
  // Where R0 is not defined, no premise on it holds.
  if (point == nullptr) throw;
  return false;
}

const Run* Trial::proving_run(const BoxPoint& point) {
  Request request = own().request;
  if (request.command != Command::equilibria && request.command != Command::diagram) return nullptr;
  request.prove = true;
  for (std::size_t k = 0; k < box_.size(); ++k)
    request.overrides.set.push_back({box_[k].parameter, text("{}", point[k])});
  Run& run = runs_.with(own(), request, claim_);
  (void)Runs::result(run, claim_);
  return &run;
}

}  // namespace bifold::analysis
