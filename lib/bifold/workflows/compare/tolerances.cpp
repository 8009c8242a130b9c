#include "bifold/workflows/compare/tolerances.hpp"

#include <algorithm>
#include <complex>

#include "bifold/core/support/text.hpp"
#include "bifold/results/study/spectra.hpp"

namespace bifold::comparing {
namespace {

/// Of a column's usual size: smaller numbers are compared as if they were this large.
constexpr double negligible = 1e-3;
/// Of the spectral radius: what rounding does to an eigenvalue, where that is not known better.
constexpr double spectral_noise = 1e-13;

std::vector<std::complex<double>> eigenvalues(Row row) {
  const Column *real = row.table->find("eigenvalues/real"), *imag = row.table->find("eigenvalues/imag");
  std::vector<std::complex<double>> values;
  if (real == nullptr || imag == nullptr || real->is_text || imag->is_text) return values;
  for (std::size_t k = 0; k < std::min(real->width(), imag->width()); ++k) {
    if (!std::isnan(real->at(row.index, k))) values.emplace_back(real->at(row.index, k), imag->at(row.index, k));
  }
  return values;
}

/// They come first.
void keep_unstable(std::vector<std::complex<double>>& values, Row row) {
  const double unstable = std::fmax(row.number("unstable"), 0);
  if (unstable < static_cast<double>(values.size())) values.resize(static_cast<std::size_t>(unstable));
}

/// For each column, the median size of what is not 0.
std::map<std::string, double> usual_sizes(const Result& old, const Result& fresh) {
  std::map<std::string, std::vector<double>> sizes;
  for (const Result* result : {&old, &fresh}) {
    for (const Table& table : result->tables) {
      // Initial values and times of extremes tell nothing of the size of a state.
      if (table.name == "values" || table.name == "extremes" || table.name.starts_with("orbits")) continue;
      for (const Column& column : table.columns) {
        std::vector<double>& all = sizes[column.name];
        for (const double value : column.numbers) {
          if (std::isnormal(value)) all.push_back(std::abs(value));
        }
      }
    }
  }
  std::map<std::string, double> medians;
  for (auto& [name, all] : sizes) {
    if (all.empty()) continue;
    const auto middle = all.begin() + (std::ssize(all) - 1) / 2;
    std::ranges::nth_element(all, middle);
    medians[name] = *middle;
  }
  return medians;
}

std::vector<Tolerances::Overlap> ranges_of(const Result& result) {
  std::vector<Tolerances::Overlap> ranges;
  const auto& names = result.attributes.get<std::vector<std::string>>("varied");
  const auto& lower = result.attributes.get<std::vector<double>>("range_lower");
  const auto& upper = result.attributes.get<std::vector<double>>("range_upper");
  for (std::size_t k = 0; k < std::min({names.size(), lower.size(), upper.size()}); ++k) {
    ranges.push_back({"parameters/" + names[k], lower[k], upper[k]});
  }
  if (const Table* simulation = result.find("trajectory"); simulation != nullptr && simulation->rows > 0) {
    ranges.push_back({"t", 0, simulation->number("t", simulation->rows - 1)});
  }
  return ranges;
}

}  // namespace

Role role_of(const Column& column) {
  const ColumnSchema& schema = column_schema(column.name);
  return column.is_text == (schema.type == ColumnSchema::Type::text) ? schema.role : Role::value;
}

void keep_worst(std::optional<Mismatch>& worst, std::optional<Mismatch> other) {
  if (other && (!worst || other->size > worst->size)) worst = std::move(other);
}

std::string Row::place(std::size_t most) const {
  std::vector<std::string> parts;
  for (const Column& column : table->columns) {
    if (role_of(column) != Role::position) continue;
    for (std::size_t k = 0; k < column.width() && parts.size() < most; ++k) {
      if (!std::isnan(column.at(index, k)))
        parts.push_back(text("{} = {:.7g}", column.element_name(k), column.at(index, k)));
    }
  }
  return join(parts, ", ");
}

std::string Row::stability() const {
  if (number("unstable") > 0) return text("unstable ({})", number("unstable"));
  return std::isnan(number("stable")) ? "undecided" : number("stable") > 0 ? "stable" : "unstable";
}

Tolerances::Tolerances(const Result& old, const Result& fresh, const Replay* replay, double tolerance)
    : rtol(tolerance), floors_(usual_sizes(old, fresh)), whole_spectrum_(whole_spectrum_size(old)) {
  if (replay != nullptr) {
    const std::vector<Series> states = old.find("values")->series("states");
    for (std::size_t k = 0; k < states.size(); ++k) {
      double& size = floors_[states[k].column->name];
      size = std::max(size, replay->floor(k));
    }
  }
  // Elasticities are pure numbers, of which some are 0 but for rounding.
  for (auto& [name, size] : floors_) size = negligible * (name.starts_with("elasticities/") ? 1 : size);
  const std::vector<Overlap> others = ranges_of(fresh);
  for (const Overlap& range : ranges_of(old)) {
    const auto other = std::ranges::find(others, range.column, &Overlap::column);
    if (other == others.end()) continue;
    overlaps_.push_back({range.column, std::max(range.lower, other->lower), std::min(range.upper, other->upper),
                         range.lower == other->lower && range.upper == other->upper});
  }
}

double Tolerances::floor(const std::string& column) const {
  const auto found = floors_.find(column);
  return found == floors_.end() ? 0 : found->second;
}

double Tolerances::allowed(const std::string& column, double a, double b) const {
  return rtol * std::max({std::abs(a), std::abs(b), floor(column)});
}

std::optional<Mismatch> Tolerances::mismatch(const Series& series, double a, double b, double slack) const {
  if (a == b || (std::isnan(a) && std::isnan(b))) return std::nullopt;
  if (!std::isfinite(a - b)) return Mismatch{series.name(), a, b, infinity};
  if (std::abs(a - b) <= allowed(series.column->name, a, b) + std::fmax(slack, 0)) return std::nullopt;
  return Mismatch{series.name(), a, b, std::abs(a - b) / std::max(std::abs(a), std::abs(b))};
}

std::optional<Mismatch> Tolerances::spectra(Row a, Row b, std::span<const double> slack) const {
  auto ours = eigenvalues(a), theirs = eigenvalues(b);
  double radius = 0;
  for (const auto value : ours) radius = std::max(radius, std::abs(value));
  if (std::min(ours.size(), theirs.size()) < whole_spectrum_) {
    keep_unstable(ours, a);
    keep_unstable(theirs, b);
  }
  if (ours.size() != theirs.size()) return std::nullopt;
  const Column* known_noise = b.table->find("noise");
  std::vector<bool> taken(theirs.size());
  std::optional<Mismatch> worst;
  for (const auto value : ours) {
    std::size_t nearest = 0;
    double distance = infinity;
    for (std::size_t k = 0; k < theirs.size(); ++k) {
      if (taken[k] || !(std::abs(theirs[k] - value) < distance)) continue;
      distance = std::abs(theirs[nearest = k] - value);
    }
    taken[nearest] = true;
    const auto other = theirs[nearest];
    const double size = std::max(std::abs(value), std::abs(other));
    const double noise = known_noise != nullptr ? known_noise->at(b.index, nearest) : spectral_noise * radius;
    if (distance <= rtol * size + noise + (nearest < slack.size() ? slack[nearest] : 0)) continue;
    const bool by_real = std::abs(value.real() - other.real()) >= std::abs(value.imag() - other.imag());
    keep_worst(worst,
               Mismatch{text("eigenvalue[{}].{}", nearest + 1, by_real ? "re" : "im"),
                        by_real ? value.real() : value.imag(), by_real ? other.real() : other.imag(), distance / size});
  }
  return worst;
}

bool Tolerances::covers(Row row, double margin) const {
  return std::ranges::all_of(overlaps_, [&](const Overlap& range) {
    if (row.table->find(range.column) == nullptr) return true;
    const double value = row.number(range.column), room = margin * allowed(range.column, value, value);
    return range.is_whole ? !std::isnan(value) : value >= range.lower - room && value <= range.upper + room;
  });
}

std::string written(const Mismatch& mismatch) {
  const int digits = static_cast<int>(std::clamp(3 - std::log10(mismatch.size), 7.0, 17.0));
  const auto number = [&](double value) { return std::isnan(value) ? "none" : text("{:.{}g}", value, digits); };
  return text("{} {} -> {}{}", mismatch.name, number(mismatch.first), number(mismatch.second),
              std::isfinite(mismatch.size) ? text(" (relative {:.2g})", mismatch.size) : "");
}

}  // namespace bifold::comparing
