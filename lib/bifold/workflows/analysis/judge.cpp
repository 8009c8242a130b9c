#include "bifold/workflows/analysis/judge.hpp"

#include <algorithm>

#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/workflows/analysis/box.hpp"
#include "bifold/workflows/analysis/cases.hpp"
#include "bifold/workflows/analysis/criterion.hpp"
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

/// One run at any point of a box. Parameters are assigned to a compiled study; initial values need the model read
/// again.
class SampledRun {
 public:
  SampledRun(const Run& run, std::span<const Range> box, std::vector<std::size_t> sides)
      : request_(run.request), box_(box), sides_(std::move(sides)) {
    request_.prove = false;  // Samples prove nothing of a box.
    for (const std::size_t side : sides_) {
      if (has_name(run.model.states, box[side].parameter)) return;
      parameters_.push_back(parameter_index(run.model, box[side].parameter));
    }
    study_.emplace(run.model, request_, parameters_);
  }

  const Result& at(std::span<const double> point) {
    if (study_) {
      std::vector<Assignment> assignments;
      assignments.reserve(sides_.size());
      for (std::size_t k = 0; k < sides_.size(); ++k) assignments.push_back({parameters_[k], point[sides_[k]]});
      return result_ = study_->run(assignments);
    }
    Request request = request_;
    for (const std::size_t side : sides_)
      request.overrides.set.push_back({box_[side].parameter, text("{}", point[side])});
    return result_ = run(request);
  }

 private:
  Request request_;
  std::span<const Range> box_;
  std::vector<std::size_t> sides_, parameters_;
  std::optional<Study> study_;
  Result result_;
};

/// A claim with the runs that it speaks of: its own, then the named ones.
class Trial {
 public:
  Trial(const Entry& claim, Runs& runs) : claim_(claim), runs_(runs) {
    const NamedRun& own = runs.choose(claim);
    involved_.push_back(&runs.varied(*own.run, without(claim, {"at"})));
    const Criterion plain(claim, runs.subjects(*involved_[0]));
    const std::span<const Setting> settings =
        std::span(involved_[0]->request.overrides.set).subspan(own.run->request.overrides.set.size());
    std::vector<Subject> subjects = runs.subjects(*involved_[0]);
    for (const NamedRun& other : runs.named()) {
      Request request = other.run->request;
      for (const Setting& setting : settings) {
        if (plain.uses(involved_.size()) && reaches(*other.run, setting.name)) request.overrides.set.push_back(setting);
      }
      Run& run = request.overrides.set.size() > other.run->request.overrides.set.size()
                     ? runs.with(*other.run, request, claim)
                     : *other.run;
      subjects[involved_.size()] = {other.name, &run.model, &run.request, run.sweep.has_value()};
      involved_.push_back(&run);
    }
    criterion_.emplace(claim, subjects);
  }

  ClaimOutcome once() const {
    const std::vector<const Result*> all = results();
    ClaimOutcome outcome = criterion_->judge(all);
    if (involved_[0]->request.prove) criterion_->prove(all, outcome);
    return outcome;
  }

  ClaimOutcome over(const Entry& for_all) const {
    const std::vector<Range> box = read_box(for_all);
    std::map<std::size_t, SampledRun> sampled = sampled_runs(for_all, box);
    std::vector<const Result*> at_point = results();
    ClaimOutcome outcome = criterion_->judge(at_point);
    const auto points = sample_box(box, trials());
    long tried = 0;
    bool all_hold = true;
    for (const std::vector<double>& point : points) {
      for (auto& [subject, run] : sampled)
        at_point[subject] = blaming(for_all, [&, &run = run] { return &run.at(point); });
      ClaimOutcome there = criterion_->judge(at_point);
      // What is shown is a counterexample, or else the run's own values if the claim holds there.
      if (++tried == 1 && outcome.verdict != Verdict::holds) outcome = there;
      if (there.verdict == Verdict::holds || (there.verdict == Verdict::inconclusive && !all_hold)) continue;
      all_hold = false;
      outcome = std::move(there);
      std::vector<std::string> parts;
      parts.reserve(box.size() + 1);
      for (std::size_t k = 0; k < box.size(); ++k) parts.push_back(text("{} = {}", box[k].parameter, point[k]));
      if (!outcome.counterexample.empty()) parts.push_back(outcome.counterexample);
      if (outcome.verdict == Verdict::refuted) {
        outcome.counterexample = join(parts, ", ");
        break;
      }
      outcome.reason = text("at {}, {}", join(parts, ", "), outcome.reason);
    }
    outcome.evidence = Evidence::sampled;
    outcome.samples = tried;
    return outcome;
  }

 private:
  [[nodiscard]] std::vector<const Result*> results() const {
    std::vector<const Result*> all(involved_.size());
    for (std::size_t k = 0; k < all.size(); ++k) {
      if (criterion_->uses(k)) all[k] = &Runs::result(*involved_[k], claim_);
    }
    return all;
  }

  [[nodiscard]] std::size_t trials() const {
    const Entry* given = claim_.find("trials");
    if (given == nullptr) return default_trials;
    const double count = given->as_number();
    if (count < 0 || count > 1e6 || count != std::floor(count)) given->fail("'trials' is a whole number up to 1000000");
    return static_cast<std::size_t>(count);
  }

  [[nodiscard]] std::map<std::size_t, SampledRun> sampled_runs(const Entry& for_all, std::span<const Range> box) const {
    const Run& own = *involved_[0];
    for (const Entry& side : for_all.items) {
      if (has_name(own.model.states, side.key)) continue;
      const std::size_t index = blaming(side, [&] { return parameter_index(own.model, side.key); });
      for (const Range& range : own.request.vary) {
        if (parameter_index(own.model, range.parameter) != index) continue;
        side.fail(text("the run already varies '{}'; use all(diagram, ...) for a condition along its range", side.key));
      }
    }
    std::map<std::size_t, SampledRun> sampled;
    for (std::size_t k = 0; k < involved_.size(); ++k) {
      if (!criterion_->uses(k)) continue;
      std::vector<std::size_t> sides;
      for (std::size_t side = 0; side < box.size(); ++side) {
        if (k == 0 || reaches(*runs_.named()[k - 1].run, box[side].parameter)) sides.push_back(side);
      }
      if (!sides.empty()) blaming(for_all, [&] { sampled.try_emplace(k, *involved_[k], box, sides); });
    }
    return sampled;
  }

  const Entry& claim_;
  Runs& runs_;
  std::vector<Run*> involved_;
  std::optional<Criterion> criterion_;
};

Verdict expected_verdict(const Entry& claim) {
  const Entry* expect = claim.find("expect");
  if (expect == nullptr) return Verdict::holds;
  const std::vector<std::string> names(verdict_names.begin(), verdict_names.end() - 1);
  const auto found = std::ranges::find(names, expect->as_text());
  if (found != names.end()) return static_cast<Verdict>(found - names.begin());
  const std::string remedy = did_you_mean(expect->written, names);
  expect->fail(
      text("unknown verdict '{}'{}", expect->written, remedy.empty() ? "; choose from " + join(names, ", ") : remedy));
}

ClaimOutcome listed(const Entry& claim) {
  const std::vector<std::string> keys{"id", "says", "where", "not_checkable", "explanation", "ours"};
  claim.allow_only(keys, "a claim that is not checkable");
  return {
      .verdict = Verdict::not_checkable, .expected = Verdict::not_checkable, .reason = claim.text_of("not_checkable")};
}

ClaimOutcome checked(const Entry& claim, Runs& runs) {
  const Verdict expected = expected_verdict(claim);
  const Entry* for_all = claim.find("for_all");
  if (const Entry* trials = claim.find("trials"); trials != nullptr && for_all == nullptr) {
    trials->fail("'trials' needs 'for_all' beside it");
  }
  const Trial trial(claim, runs);
  ClaimOutcome outcome = for_all != nullptr ? trial.over(*for_all) : trial.once();
  const auto written = [&](std::string_view key) { return claim.find(key) != nullptr ? claim.find(key)->written : ""; };
  outcome.expected = expected;
  outcome.run = runs.choose(claim).name;
  outcome.expression = written("holds") + written("value");
  if (claim.find("at") != nullptr) outcome.expression += " at " + written("at");
  if (const Entry* set = claim.find("set"); set != nullptr && set->type == Entry::Type::table) {
    outcome.expression += " with " + describe_case(*set);
  }
  outcome.printed = written("printed");
  outcome.equals = written("equals");
  return outcome;
}

}  // namespace

ClaimOutcome judge(const Entry& claim, Runs& runs) {
  ClaimOutcome outcome = claim.find("not_checkable") != nullptr ? listed(claim) : checked(claim, runs);
  outcome.id = claim.text_of("id");
  outcome.says = claim.text_of("says");
  outcome.where = claim.text_of("where");
  outcome.explanation = claim.text_of("explanation");
  outcome.ours = claim.find("ours") != nullptr && claim.find("ours")->as_truth();
  outcome.line = static_cast<long>(claim.source->line(claim.position));
  return outcome;
}

}  // namespace bifold::analysis
