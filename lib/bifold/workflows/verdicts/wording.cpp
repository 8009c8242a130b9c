#include "bifold/workflows/verdicts/wording.hpp"

#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/proof/written.hpp"
#include "bifold/results/report/figure/lettering.hpp"

namespace bifold::verdicts {
namespace {

bool belong_together(const ClaimOutcome& a, const ClaimOutcome& b) {
  return a.id.substr(0, a.id.find('/')) == b.id.substr(0, b.id.find('/')) && a.says == b.says && a.where == b.where &&
         a.ours == b.ours && (a.verdict == Verdict::holds || a.explanation == b.explanation);
}

}  // namespace

Standing standing_of(const ClaimOutcome& claim) {
  if (!claim.as_expected()) return Standing::unexpected;
  switch (claim.verdict) {
    case Verdict::holds: return Standing::holds;
    case Verdict::refuted: return Standing::erratum;
    case Verdict::inconclusive: return Standing::inconclusive;
    case Verdict::not_checkable: break;
  }
  return Standing::not_checkable;
}

Tally tally(Outcomes analyses) {
  Tally counts{};
  for (const AnalysisOutcome& analysis : analyses) {
    for (const ClaimOutcome& claim : analysis.claims) ++counts.at(static_cast<std::size_t>(standing_of(claim)));
  }
  return counts;
}

std::string conclusion(Outcomes analyses) {
  const Tally counts = tally(analyses);
  const std::size_t all = std::reduce(counts.begin(), counts.end()), unexpected = counts.back();
  if (all == 0) return "There are no claims.";
  if (unexpected > 0) {
    return text("{} of {} claim{} {} an unexpected verdict.", unexpected, all, all == 1 ? "" : "s",
                unexpected == 1 ? "has" : "have");
  }
  std::vector<std::string> parts;
  for (std::size_t k = 0; k < counts.size(); ++k) {
    if (counts[k] > 0)
      parts.push_back(text("{} {}{}", counts[k], standing_names[k], k == 0 && counts[k] == 1 ? "s" : ""));
  }
  return text("Every verdict is the expected one: {}.", join(parts, ", "));
}

std::vector<Section> sections(const AnalysisOutcome& analysis) {
  std::vector<Section> all{{Standing::unexpected, "Unexpected verdicts"},
                           {Standing::erratum, "Errata"},
                           {Standing::inconclusive, "Inconclusive claims"},
                           {Standing::holds, "Claims that hold"},
                           {Standing::not_checkable, "Claims that cannot be checked"}};
  for (const ClaimOutcome& claim : analysis.claims) {
    std::vector<Group>& groups = std::ranges::find(all, standing_of(claim), &Section::standing)->groups;
    if (groups.empty() || !belong_together(*groups.back().back(), claim)) groups.emplace_back();
    groups.back().push_back(&claim);
  }
  std::erase_if(all, [](const Section& section) { return section.groups.empty(); });
  return all;
}

const std::string& title_of(const AnalysisOutcome& analysis) {
  return analysis.title.empty() ? analysis.name : analysis.title;
}

std::string complete_diagrams(const AnalysisOutcome& analysis) {
  std::vector<std::string> names;
  for (const RunOutcome& run : analysis.runs) {
    if (run.result.command() == "diagram" && run.result.attributes.get<std::int64_t>("complete") == 1)
      names.push_back(run.name);
  }
  return names.empty()
             ? ""
             : text("Diagrams proved complete, with no other fold, branch point or Hopf point: {}.", join(names, ", "));
}

std::string folder_of(const AnalysisOutcome& analysis) {
  return analysis.name.starts_with('.') ? "_" + analysis.name : analysis.name;
}

std::string target_words(const ClaimOutcome& claim) {
  if (claim.equals.empty()) return claim.printed;
  if (formula_of(claim).empty()) return claim.equals;
  return claim.target ? text("{:.10g}", *claim.target) : "";
}

std::string formula_of(const ClaimOutcome& claim) {
  const char* const end = claim.equals.data() + claim.equals.size();
  double number = 0;
  return std::from_chars(claim.equals.data(), end, number).ptr == end ? "" : claim.equals;
}

std::string computed_words(const ClaimOutcome& claim) {
  if (!claim.value || !std::isnormal(*claim.value) || claim.printed.find('e') == std::string::npos)
    return claim.computed;
  const std::string digits = claim.computed.substr(0, claim.computed.find('e'));
  const auto significant = std::ranges::count_if(
      digits.substr(std::min(digits.find_first_of("123456789"), digits.size())), [](char sign) { return sign != '.'; });
  const std::string written = text("{:.{}e}", *claim.value, std::max<long>(significant, 1) - 1);
  const std::size_t e = written.find('e');
  return text("{}e{}", written.substr(0, e), std::stoi(written.substr(e + 1)));
}

std::string stated(const ClaimOutcome& claim) {
  const std::string formula = formula_of(claim), target = target_words(claim);
  return formula + (formula.empty() || target.empty() ? "" : " = ") + target;
}

std::string verdict_words(const ClaimOutcome& claim) {
  if (claim.verdict == Verdict::not_checkable) return "not checkable";
  if (claim.as_expected()) return std::string(name_of(claim.verdict));
  return text("{}, but expected: {}", name_of(claim.verdict), name_of(claim.expected));
}

std::string enclosure_words(const ClaimOutcome& claim) {
  return claim.enclosure ? written_outwards({(*claim.enclosure)[0], (*claim.enclosure)[1]}) : "";
}

std::string evidence_words(const ClaimOutcome& claim) {
  if (claim.samples > 0) return text("sampled ({})", claim.samples);
  return claim.evidence == Evidence::none ? "" : std::string(name_of(claim.evidence));
}

std::string remark(const ClaimOutcome& claim) {
  std::vector<std::string> parts;
  const bool is_plain = claim.verdict == Verdict::refuted && !claim.computed.empty();
  if (!claim.reason.empty() && !is_plain) parts.push_back(claim.reason);
  if (!claim.counterexample.empty()) parts.push_back("counterexample: " + claim.counterexample);
  if (!claim.unproved.empty()) parts.push_back("not proved: " + claim.unproved);
  return join(parts, "; ");
}

std::string escaped(std::string_view words) {
  std::string safe;
  for (const char sign : figure::printable(words)) {
    switch (sign) {
      case '&': safe += "&amp;"; break;
      case '<': safe += "&lt;"; break;
      case '>': safe += "&gt;"; break;
      case '"': safe += "&quot;"; break;
      default: safe += sign;
    }
  }
  return safe;
}

std::string percent_encoded(std::string_view bytes, std::string_view kept) {
  std::string encoded;
  for (const char sign : bytes) {
    const auto byte = static_cast<unsigned char>(sign);
    if (std::isalnum(byte) != 0 || kept.find(sign) != std::string_view::npos) {
      encoded += sign;
    } else {
      encoded += text("%{:02X}", byte);
    }
  }
  return encoded;
}

}  // namespace bifold::verdicts
