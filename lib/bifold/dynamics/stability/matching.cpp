#include "bifold/dynamics/stability/matching.hpp"

#include <numeric>

namespace bifold {

// From the order by rank, exchanges of two partners until none pays. The shorter list is filled up with blanks.
std::vector<Match> match(const Spectrum& before, const Spectrum& now, std::span<const Complex> expected) {
  constexpr int most_sweeps = 8;
  const std::size_t first = before.eigenvalues.size(), second = now.eigenvalues.size();
  std::vector<std::size_t> partner(std::max(first, second));
  std::iota(partner.begin(), partner.end(), 0);
  const auto cost = [&](std::size_t i, std::size_t j) {
    if (i >= first || j >= second) return 0.0;
    return std::norm((expected.size() == first ? expected[i] : before.eigenvalues[i].value) - now.eigenvalues[j].value);
  };
  bool has_gained = true;
  for (int sweep = 0; sweep < most_sweeps && std::exchange(has_gained, false); ++sweep) {
    for (std::size_t i = 0; i < first; ++i) {
      for (std::size_t k = i + 1; k < partner.size(); ++k) {
        if (!(cost(i, partner[k]) + cost(k, partner[i]) < cost(i, partner[i]) + cost(k, partner[k]))) continue;
        std::swap(partner[i], partner[k]);
        has_gained = true;
      }
    }
  }
  std::vector<Match> matches;
  matches.reserve(first);
  for (std::size_t i = 0; i < first; ++i) {
    if (partner[i] < second) matches.push_back({i, partner[i]});
  }
  return matches;
}

Complex nearest(const Spectrum& spectrum, Complex value) {
  if (spectrum.eigenvalues.empty()) return not_a_number;
  return std::ranges::min(spectrum.eigenvalues, {}, [&](const Eigenvalue& e) { return std::norm(e.value - value); })
      .value;
}

}  // namespace bifold
