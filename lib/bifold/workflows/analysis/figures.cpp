#include "bifold/workflows/analysis/figures.hpp"

#include <algorithm>

#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/workflows/analysis/cases.hpp"

namespace bifold::analysis {
namespace {

FigureOptions read_options(const Entry& figure) {
  FigureOptions options{.x = figure.text_of("x"), .title = figure.text_of("title")};
  if (const Entry* y = figure.find("y")) {
    for (const Entry& name : y->as_list()) options.y.push_back(name.as_text());
  }
  if (const Entry* log = figure.find("log_x")) options.log_x = log->as_truth();
  if (const Entry* log = figure.find("log_y")) options.log_y = log->as_truth();
  return options;
}

/// A mistyped axis is an error even if no figure is drawn.
void check_axes(const Entry& figure, const Run& run) {
  const Model& model = run.model;
  std::vector<std::string> known{"t", "R0"};
  const auto add = [&](const auto& items) {
    for (const auto& item : items) {
      known.push_back(canonical_name(item.name));
      known.push_back(canonical_name(array_name(item.name)));
    }
  };
  add(model.states);
  add(model.quantities);
  add(model.parameters);
  if (run.request.cycles) known.emplace_back("period");
  if (run.sweep) add(run.sweep->values);
  for (const char* key : {"x", "y"}) {
    if (figure.find(key) == nullptr) continue;
    for (const Entry& name : figure.find(key)->as_list()) {
      if (std::ranges::count(known, canonical_name(name.written)) > 0) continue;
      name.fail(text("unknown name '{}'{}", name.written, did_you_mean(name.written, known)));
    }
  }
}

/// One curve for each entry of `curves`, with a point for each entry of `cases`.
FigureCurve read_curve(const Entry& figure, const Entry& curve, Runs& runs) {
  curve.allow_only(with_option_keys({"label", "run", "value"}), "a curve");
  const Entry *value = curve.find("value"), *cases = figure.find("cases");
  if (value == nullptr || cases == nullptr) curve.fail("a curve needs a 'value', and its figure 'cases'");
  const std::string x = figure.text_of("x");
  FigureCurve drawn{.label = curve.text_of("label")};
  for (const Entry& changes : cases->as_list()) {
    changes.allow_only(with_option_keys({}), "a case");
    const Entry* abscissa = changes.find(x);
    if (abscissa == nullptr && changes.find("set") != nullptr) abscissa = changes.find("set")->find(x);
    if (abscissa == nullptr) changes.fail(text("this case gives no value to the figure's x, '{}'", x));
    Run& run = runs.varied(*runs.choose(curve.find("run") != nullptr ? curve : figure).run, overlaid(curve, changes));
    const Query query(value->as_formula(), runs.subjects(run));
    std::vector<const Result*> results{&Runs::result(run, changes)};
    for (const NamedRun& other : runs.named()) results.push_back(&Runs::result(*other.run, *other.entry));
    drawn.x.push_back(abscissa->as_number());
    drawn.y.push_back(results[0]->partial() ? std::nan("") : query.evaluate(results).value);
  }
  return drawn;
}

}  // namespace

void add_figure(const Entry& figure, Runs& runs, AnalysisOutcome& outcome) {
  const std::vector<std::string> keys{"caption", "run",   "cases", "curves", "x",
                                      "y",       "log_x", "log_y", "title",  "overlay"};
  figure.allow_only(keys, text("the figure '{}'", figure.key));
  check_file_name(figure);
  FigureOutcome drawn{.id = figure.key, .caption = figure.text_of("caption"), .options = read_options(figure)};

  if (const Entry* overlay = figure.find("overlay")) {
    Run& run = *runs.choose(*overlay).run;
    if (run.request.command != Command::simulate || run.sweep) overlay->fail("'overlay' names a run of simulate");
    drawn.options.trajectory = std::make_shared<const Result>(Runs::result(run, *overlay));
  }
  const auto draw = [&](const Entry& changes) {
    const NamedRun& base = runs.choose(changes.find("run") != nullptr ? changes : figure);
    Run& run = runs.varied(*base.run, changes);
    check_axes(figure, run);
    const std::string described = describe_case(changes);
    drawn.labels.push_back(changes.find("label") != nullptr ? changes.text_of("label")
                           : described.empty()              ? base.name
                                                            : described);
    const auto same = std::ranges::find(runs.named(), &run, &NamedRun::run);
    drawn.runs.push_back(same != runs.named().end() ? same - runs.named().begin() : outcome.runs.size());
    if (same != runs.named().end()) return;
    const std::string name = text("{}-{}", figure.key, drawn.runs.size());
    outcome.runs.push_back({name, run.file, Runs::result(run, changes), false});
  };

  if (const Entry* curves = figure.find("curves")) {
    for (const Entry& curve : curves->as_list()) drawn.curves.push_back(read_curve(figure, curve, runs));
    if (drawn.options.y.empty()) drawn.options.y.emplace_back();
  } else if (const Entry* cases = figure.find("cases")) {
    for (const Entry& changes : cases->as_list()) {
      changes.allow_only(with_option_keys({"label", "run"}), "a case");
      draw(changes);
    }
  } else {
    draw({.source = figure.source, .position = figure.position});
  }
  if (drawn.runs.empty() && drawn.curves.empty()) figure.fail("this figure draws nothing");
  outcome.figures.push_back(std::move(drawn));
}

}  // namespace bifold::analysis
