#include "bifold/core/linear/sparse_spectrum.hpp"

#include "bifold/core/linear/balance.hpp"

namespace bifold {
namespace {

/// Of the norm: the least room that a bound leaves for an equation which a total has replaced.
constexpr double missing_row = 1e-6;
constexpr std::size_t largest_dense_block = 40;
constexpr int most_stable_of_small_blocks = 6;

}  // namespace

SparseSpectrum::SparseSpectrum(const Pattern& pattern)
    : pattern_(pattern),
      structure_(pattern.sparse ? pattern.sparse : std::make_shared<SparseStructure>(pattern)),
      rightmost_(pattern) {}

void SparseSpectrum::compute(const Jacobian& given, const Vector& scale, double error, Spectrum& spectrum) {
  spectrum = {.is_whole = false};
  structure_->gather(given.values, -1, values_);
  const bool is_symmetric = pattern_.mass.minCoeff() > 0 && structure_->is_symmetric(values_);
  std::optional<Jacobian> evened;
  const bool is_skewed = !is_symmetric && values_.allFinite() && undo_transport(evened.emplace(given), scale);
  const Jacobian& jacobian = evened ? *evened : given;
  if (evened) structure_->gather(jacobian.values, -1, values_);
  structure_->gather(jacobian.magnitudes, 1, magnitudes_);
  spectrum.failed = !values_.allFinite();
  if (spectrum.failed) return;
  find_blocks();
  bool has_large_block = false;
  for (std::size_t b = 0; b < blocks_.size(); ++b) {
    has_large_block |= blocks_[b].size() > largest_dense_block;
    if (blocks_[b].size() <= largest_dense_block) append_block(blocks_[b], 16 * epsilon + error, spectrum);
  }
  std::vector<Eigenvalue>& all = spectrum.eigenvalues;
  auto kept = all.begin() +
              std::min<Index>(std::ssize(all), spectrum.unstable() + spectrum.neutral() + most_stable_of_small_blocks);
  spectrum.sort();
  while (kept != all.end() && kept[-1].value.imag() > 0 && kept->value.real() == kept[-1].value.real()) ++kept;
  all.erase(kept, all.end());
  all.shrink_to_fit();
  if (!has_large_block || spectrum.failed) return;
  SpectralBounds bounds = survey(jacobian, is_symmetric);
  Spectrum again = spectrum;
  rightmost_.compute(jacobian, bounds, error, spectrum);
  if (is_skewed && spectrum.unstable() > 0) {
    bounds.radius *= 1.3;  // other shifts
    Rightmost(pattern_).compute(jacobian, bounds, error, again);
    if (!agree_on_unstable(spectrum, again)) spectrum = {.failed = true};
  }
  spectrum.sort();
}

void SparseSpectrum::find_blocks() {
  bool same = std::ssize(occupied_) == values_.size();
  occupied_.resize(values_.size());
  for (Index k = 0; k < values_.size(); ++k) {
    const char occupied = values_[k] != 0 ? 1 : 0;
    same &= std::exchange(occupied_[k], occupied) == occupied;
  }
  if (same) return;
  std::vector<int> starts(structure_->size + 1, 0), targets;
  structure_->for_each([&](int i, int j, int k) {
    if (occupied_[k] != 0) targets.push_back(i);
    starts[j + 1] = static_cast<int>(targets.size());
  });
  blocks_ = irreducible_blocks(starts, targets);
  block_of_.resize(structure_->size);
  place_.resize(structure_->size);
  for (std::size_t b = 0; b < blocks_.size(); ++b) {
    for (int place = 0; const int i : blocks_[b]) {
      block_of_[i] = static_cast<int>(b);
      place_[i] = place++;
    }
  }
}

void SparseSpectrum::append_block(std::span<const int> members, double uncertainty, Spectrum& spectrum) {
  const auto moves = [&](int i) { return i < pattern_.states && pattern_.mass[i] != 0; };
  if (members.size() == 1) {
    const int k = structure_->diagonal[members[0]];
    if (moves(members[0])) spectrum.eigenvalues.push_back({values_[k], uncertainty * magnitudes_[k]});
    return;
  }
  const auto size = std::ssize(members);
  Matrix block = Matrix::Zero(size, size), sizes = block;
  std::vector<int> moving, constrained;
  for (const int j : members) {
    (moves(j) ? moving : constrained).push_back(j);
    for (int k = structure_->starts[j]; k < structure_->starts[j + 1]; ++k) {
      const int i = structure_->rows[k];
      if (block_of_[i] != block_of_[j]) continue;
      block(place_[i], place_[j]) = values_[k];
      sizes(place_[i], place_[j]) = magnitudes_[k];
    }
  }
  // Sums go first, as a total may be written with one.
  std::ranges::sort(constrained, std::greater());
  for (const int gone : constrained) {
    const Index g = place_[gone];
    const Vector row = block.row(g) / block(g, g), column = block.col(g), column_sizes = sizes.col(g);
    block -= column * row.transpose();
    sizes += column_sizes * row.cwiseAbs().transpose();
  }
  if (moving.empty()) return;
  for (int& i : moving) i = place_[i];
  Spectrum part;
  dense_.compute(block(moving, moving), sizes(moving, moving), uncertainty, part);
  spectrum.failed |= part.failed;
  spectrum.eigenvalues.insert(spectrum.eigenvalues.end(), part.eigenvalues.begin(), part.eigenvalues.end());
}

// By Bendixson's theorem, with the symmetric and the skew part each bounded by its rows, and by Gershgorin's discs.
SpectralBounds SparseSpectrum::survey(const Jacobian& jacobian, bool is_symmetric) const {
  const Index n = pattern_.states;
  const bool has_totals = pattern_.mass.minCoeff() == 0;
  SpectralBounds bounds{.units = Vector::Ones(n), .is_symmetric = is_symmetric};
  Vector& units = bounds.units;
  for (Index i = 0; i < n; ++i) {
    if (blocks_[block_of_[i]].size() <= largest_dense_block) units[i] = 0;
  }
  if (!bounds.is_symmetric) balance(jacobian, units);
  Vector centres = Vector::Zero(n), discs = centres, symmetric = centres, skew = centres;
  const auto entry = [&](int i, int j, int k) {
    return k >= 0 && pattern_.mass[i] != 0 ? values_[k] * units[j] / units[i] : 0;
  };
  structure_->for_each([&](int i, int j, int k) {
    if (i >= n || j >= n || units[i] == 0 || block_of_[i] != block_of_[j]) return;
    const double here = entry(i, j, k);
    if (i == j) centres[i] = here;
    if (i == j) return;
    const int mirror = structure_->mirrors[k];
    const double opposite = entry(j, i, mirror);
    discs[i] += std::abs(here);
    for (const int row : {i, j}) {
      symmetric[row] += std::abs(here + opposite) / (mirror < 0 ? 2 : 4);
      skew[row] += std::abs(here - opposite) / (mirror < 0 ? 2 : 4);
    }
  });
  double linked = 0;
  if (pattern_.sums > 0) {
    Vector links = jacobian.values.cwiseAbs();
    links.head(std::ssize(pattern_.rows)).setZero();
    const Vector inverse = (units.array() > 0).select(units.cwiseInverse(), 0.0).cwiseProduct(pattern_.mass);
    const Vector rows = jacobian.product(links, units).cwiseProduct(inverse);
    linked = std::sqrt(rows.maxCoeff() * jacobian.transposed_product(links, inverse).cwiseProduct(units).maxCoeff());
    discs += rows;
  }
  double radius = 0;
  for (Index i = 0; i < n; ++i) {
    const double edge = centres[i] + discs[i];
    if (edge > 0) radius = std::max(radius, centres[i] < 0 ? std::sqrt(edge * (discs[i] - centres[i])) : edge);
  }
  bounds.norm = (centres.cwiseAbs() + discs).maxCoeff();
  // The equation that a total has replaced is missing from the bounds.
  const double slack = has_totals ? 2 : 1,
               rounding = has_totals ? missing_row * bounds.norm : 4 * epsilon * bounds.norm;
  const double real = (units.array() > 0).select(centres + symmetric, -infinity).maxCoeff() + linked;
  bounds.real = std::max(slack * real + rounding, 0.0);
  bounds.imaginary = slack * (skew.maxCoeff() + linked);
  bounds.radius = bounds.real > 0 ? std::min(slack * radius + rounding, std::hypot(bounds.real, bounds.imaginary)) : 0;
  return bounds;
}

}  // namespace bifold
