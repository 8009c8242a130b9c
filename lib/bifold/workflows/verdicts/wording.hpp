#pragma once

#include "bifold/workflows/verdicts/verdicts.hpp"

// The words and the order that all forms of a report share. Text is plain, unless a function says that it escapes.
namespace bifold::verdicts {

/// How a claim is counted: by its verdict if that was expected.
enum class Standing { holds, erratum, inconclusive, not_checkable, unexpected };

inline constexpr auto standing_names =
    std::to_array<const char*>({"hold", "refuted", "inconclusive", "not checkable", "unexpected"});

[[nodiscard]] Standing standing_of(const ClaimOutcome& claim);

/// The number of claims of each Standing.
using Tally = std::array<std::size_t, standing_names.size()>;
[[nodiscard]] Tally tally(Outcomes analyses);

/// "All 12 claims have their expected verdicts: 10 hold, 2 refuted."
[[nodiscard]] std::string conclusion(Outcomes analyses);

/// Neighbouring cells of one table of cases that have the same words, or a claim on its own.
using Group = std::vector<const ClaimOutcome*>;

struct Section {
  Standing standing;
  const char* heading;
  std::vector<Group> groups;
};

/// Those that have claims, the most pressing first.
[[nodiscard]] std::vector<Section> sections(const AnalysisOutcome& analysis);

[[nodiscard]] const std::string& title_of(const AnalysisOutcome& analysis);
/// A sentence that names its diagrams that are proved complete; empty if there is none.
[[nodiscard]] std::string complete_diagrams(const AnalysisOutcome& analysis);
/// The name of its folder in a report.
[[nodiscard]] std::string folder_of(const AnalysisOutcome& analysis);
/// The printed digits, or the value of `equals`.
[[nodiscard]] std::string target_words(const ClaimOutcome& claim);
/// `equals`, unless that is a plain number.
[[nodiscard]] std::string formula_of(const ClaimOutcome& claim);
/// With an exponent if the printed number has one, so that their digits can be compared by eye.
[[nodiscard]] std::string computed_words(const ClaimOutcome& claim);
/// The target, after "FORMULA = " if there is one.
[[nodiscard]] std::string stated(const ClaimOutcome& claim);
/// "holds", or "refuted, but expected: holds".
[[nodiscard]] std::string verdict_words(const ClaimOutcome& claim);
/// "computed", "sampled (116)"
[[nodiscard]] std::string evidence_words(const ClaimOutcome& claim);
/// "[0.333, 0.334]"; empty unless the verdict on a value is proved.
[[nodiscard]] std::string enclosure_words(const ClaimOutcome& claim);
/// What the numbers side by side do not tell: a counterexample, or the reason for the verdict.
[[nodiscard]] std::string remark(const ClaimOutcome& claim);

/// Escaped for the text and the attributes of HTML and XML, on one line.
[[nodiscard]] std::string escaped(std::string_view words);
/// Writes as %XX each byte but ASCII letters, digits and those kept.
[[nodiscard]] std::string percent_encoded(std::string_view bytes, std::string_view kept);

}  // namespace bifold::verdicts
