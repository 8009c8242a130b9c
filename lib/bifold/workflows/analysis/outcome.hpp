#pragma once

#include <algorithm>
#include <array>
#include <limits>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "bifold/results/report/figure.hpp"
#include "bifold/results/schema/result.hpp"

namespace bifold {

/// `not_checkable` is for a claim that is only listed, with the reason; it is then also the expected verdict.
enum class Verdict { holds, refuted, inconclusive, not_checkable };

enum class Evidence { none, proved, computed, sampled };

inline constexpr auto verdict_names = std::to_array<const char*>({"holds", "refuted", "inconclusive", "not_checkable"});
inline constexpr auto evidence_names = std::to_array<const char*>({"none", "proved", "computed", "sampled"});

[[nodiscard]] constexpr std::string_view name_of(Verdict verdict) {
  return verdict_names[static_cast<std::size_t>(verdict)];
}
[[nodiscard]] constexpr std::string_view name_of(Evidence evidence) {
  return evidence_names[static_cast<std::size_t>(evidence)];
}

/// A text that the file does not give, or that does not apply, is empty.
struct ClaimOutcome {
  std::string id;  ///< Unique in its analysis. A row of a table of cases is "ID/ROW".
  std::string says;
  std::string where;  ///< Its place in the paper.
  std::string run;
  long line = 0;                 ///< In the analysis file.
  std::string expression;        ///< The `value`, or the condition that `holds`.
  std::string printed;           ///< The paper's digits.
  std::string equals;            ///< The formula or number that the value should equal.
  std::string computed;          ///< The value to as many digits as matter; for a condition, the numbers compared.
  std::optional<double> value;   ///< At full precision; with `for_all`, that of the counterexample.
  std::optional<double> error;   ///< Of the value.
  std::optional<double> target;  ///< What `printed` or `equals` comes to.
  std::optional<std::array<double, 2>> enclosure;  ///< Of the value, if the verdict is proved.
  Verdict verdict = Verdict::inconclusive;
  Verdict expected = Verdict::holds;
  Evidence evidence = Evidence::none;
  long samples = 0;                                         ///< How many were tried, if the evidence is sampled.
  std::string reason;                                       ///< Why it is refuted, inconclusive or not checkable.
  std::string counterexample;                               ///< "kp = 0.05, delta = 0.0002"
  std::string box;                                          ///< That of `for_all`: "beta in (0, inf), k in [1, 2]".
  std::string given;                                        ///< The premise.
  std::string proof;                                        ///< How it was proved for the box.
  std::string lyapunov;                                     ///< The function that the proof used.
  std::string unproved;                                     ///< Why a proof was tried in vain.
  double margin = std::numeric_limits<double>::infinity();  ///< How far a claim that holds is from failing.
  std::string explanation;                                  ///< The author's words on an erratum.
  bool ours = false;  ///< The claim or its numbers are the analysis's own, not the source's.

  [[nodiscard]] bool as_expected() const { return verdict == expected; }
};

struct ModelText {
  std::string file;  ///< As the analysis names it.
  std::string text;
};

struct RunOutcome {
  std::string name;   ///< Safe as a file's name, like the ids of figures.
  std::string model;  ///< A ModelText::file, which is also the result's `model_path`.
  Result result;
  bool is_named = true;  ///< False for a case of a figure, which is drawn but not stored.
};

/// Draws either `runs` (several are overlaid) or `curves`; for those, options.x and options.y[0] name the axes.
struct FigureOutcome {
  std::string id;
  std::string caption;
  std::vector<std::size_t> runs;    ///< Places in AnalysisOutcome::runs.
  std::vector<std::string> labels;  ///< One for each run.
  std::vector<FigureCurve> curves;
  FigureOptions options;
};

struct AnalysisOutcome {
  std::string name;  ///< The folder of an analysis.toml, else the file's stem; unique among those verified together.
  std::string path;
  std::string title;
  std::string source;
  std::string about;
  std::vector<ModelText> models;
  std::vector<RunOutcome> runs;
  std::vector<FigureOutcome> figures;
  std::vector<ClaimOutcome> claims;

  [[nodiscard]] bool as_expected() const { return std::ranges::all_of(claims, &ClaimOutcome::as_expected); }
};

/// Runs analysis files, or all those in and below folders, and judges their claims. Writes nothing. Throws InputError.
[[nodiscard]] std::vector<AnalysisOutcome> verify(const std::vector<std::string>& paths);

}  // namespace bifold
