#include "bifold/results/report/figure/symbols.hpp"

#include <algorithm>
#include <array>

namespace bifold::figure {
namespace {

struct PointStyle {
  std::string_view kind;
  std::string_view name;
  Symbol symbol;
  std::string_view initials;  ///< In place of a long kind in labels.
};

constexpr auto styles = std::to_array<PointStyle>({
    {"fold", "fold", {Shape::circle}},
    {"branch", "branch point", {Shape::square}},
    {"hopf", "Hopf point", {Shape::diamond}},
    {"cusp", "cusp", {Shape::triangle}},
    {"bogdanov_takens", "Bogdanov-Takens", {Shape::circle}, "BT"},
    {"generalized_hopf", "generalised Hopf", {Shape::diamond, false}, "GH"},
    {"zero_hopf", "zero-Hopf", {Shape::wedge}, "ZH"},
    {"double_hopf", "double Hopf", {Shape::pentagon}, "HH"},
    {"degenerate_branch", "change of direction", {Shape::square, false}, "DB"},
    {"cycle_fold", "fold of cycles", {Shape::circle, false}, "CF"},
    {"cycle_branch", "branch point of cycles", {Shape::square, false}, "CB"},
    {"period_doubling", "period doubling", {Shape::triangle, false}, "PD"},
    {"torus", "torus point", {Shape::pentagon, false}},
});

PointStyle style_of(std::string_view kind) {
  const auto* found = std::ranges::find(styles, kind, &PointStyle::kind);
  return found != styles.end() ? *found : PointStyle{kind, kind, {Shape::pentagon}};
}

}  // namespace

Symbol symbol_of(std::string_view kind) { return style_of(kind).symbol; }

std::string short_label(std::string_view kind, std::string label) {
  const std::string_view initials = style_of(kind).initials;
  return initials.empty() || !label.starts_with(kind) ? label : label.replace(0, kind.size(), initials);
}

void explain_point(std::string_view kind, std::vector<LegendEntry>& legend) {
  const PointStyle style = style_of(kind);
  std::string name(style.name);
  if (!style.initials.empty()) name.append(" (").append(style.initials).append(")");
  if (std::ranges::find(legend, name, &LegendEntry::text) != legend.end()) return;
  legend.push_back({.text = std::move(name), .sample = LegendEntry::Sample::symbol, .symbol = style.symbol});
}

}  // namespace bifold::figure
