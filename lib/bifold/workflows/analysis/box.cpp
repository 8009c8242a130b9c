#include "bifold/workflows/analysis/box.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "bifold/core/support/random.hpp"
#include "bifold/core/support/text.hpp"

namespace bifold::analysis {
namespace {

constexpr std::size_t most_sides_with_all_corners = 6;

/// Six digits are few enough to type a counterexample again.
double value_at(const Range& side, double fraction) {
  const double exact = side.logarithmic ? std::exp(std::lerp(std::log(side.lower), std::log(side.upper), fraction))
                                        : std::lerp(side.lower, side.upper, fraction);
  const double rounded = std::strtod(text("{:.6g}", exact).c_str(), nullptr);
  const bool is_harmless = std::abs(rounded - exact) < 1e-3 * (side.upper - side.lower);
  return std::clamp(is_harmless ? rounded : exact, side.lower, side.upper);
}

}  // namespace

std::vector<Range> read_box(const Entry& for_all) {
  if (for_all.as_table().empty()) for_all.fail("'for_all' names nothing; write for_all = { k = [0.1, 2] }");
  std::vector<Range> box;
  for (const Entry& side : for_all.items) {
    const std::span<const Entry> ends = side.as_list();
    const bool is_log = ends.size() == 3 && ends[2].written == "log";
    if (ends.size() != 2 && !is_log) side.fail(text("write {0} = [LO, HI] or {0} = [LO, HI, \"log\"]", side.key));
    box.push_back({side.key, ends[0].as_number(), ends[1].as_number(), is_log});
    if (box.back().lower > box.back().upper) side.fail("this range is empty; give the lower end first");
    if (is_log && box.back().lower <= 0) side.fail("a logarithmic range needs two positive ends");
  }
  return box;
}

std::vector<std::vector<double>> sample_box(std::span<const Range> box, std::size_t count) {
  Random random;
  const std::size_t corners = std::size_t{1} << std::min(box.size(), most_sides_with_all_corners);
  std::vector<std::vector<double>> points(corners + count);
  std::vector<std::size_t> strata(count);
  std::iota(strata.begin(), strata.end(), 0);
  for (std::size_t k = 0; k < box.size(); ++k) {
    for (std::size_t corner = 0; corner < corners; ++corner) {
      const bool is_upper = k < most_sides_with_all_corners ? (corner >> k & 1U) != 0 : random.below(2) != 0;
      points[corner].push_back(is_upper ? box[k].upper : box[k].lower);
    }
    for (std::size_t i = 0; i < count; ++i) {
      std::swap(strata[i], strata[i + random.below(count - i)]);
      const double fraction = (static_cast<double>(strata[i]) + random.uniform()) / static_cast<double>(count);
      points[corners + i].push_back(value_at(box[k], fraction));
    }
  }
  return points;
}

}  // namespace bifold::analysis
