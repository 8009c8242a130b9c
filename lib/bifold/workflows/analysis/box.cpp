#include "bifold/workflows/analysis/box.hpp"

#include <algorithm>
#include <numeric>

#include "bifold/core/support/text.hpp"

namespace bifold::analysis {
namespace {

constexpr std::size_t most_sides_with_all_corners = 6;
/// Samples keep this share of a side away from an open end at 0, and go so many decades along an endless side.
constexpr double nearest_to_zero = 1e-6, sampled_decades = 2;

double end_of(const Entry& end) {
  return end.type == Entry::Type::number && std::isinf(end.number) ? end.number : end.as_number();
}

}  // namespace

double with_digits(double value, int digits) { return std::strtod(text("{:.{}g}", value, digits).c_str(), nullptr); }

bool BoxSide::contains(double value) const {
  return std::isfinite(value) && value >= lower && value <= upper &&
         (value != 0 || lower == upper || (lower < 0 && upper > 0));
}

double BoxSide::typical() const {
  if (contains(set_value)) return set_value;
  if (is_bounded()) return at(0.5);
  return std::isfinite(lower)   ? lower + std::max(std::abs(lower), 1.0)
         : std::isfinite(upper) ? upper - std::max(std::abs(upper), 1.0)
                                : 0;
}

double BoxSide::at(double fraction) const {
  if (!is_bounded()) {
    const double u = 2 * fraction - 1, stretch = std::pow(10, sampled_decades * u * std::abs(u)), middle = typical();
    const double end = std::isfinite(lower) ? lower : upper,
                 reach = middle != end ? middle - end : std::copysign(end, upper + lower);
    const double size = middle != 0 ? std::abs(middle) : 1;
    return std::clamp(
        with_digits(
            std::isfinite(end) ? end + reach * stretch : middle + size * u * std::pow(10, sampled_decades * u * u), 6),
        lower, upper);
  }
  fraction = std::clamp(fraction, lower == 0 ? nearest_to_zero : 0, upper == 0 ? 1 - nearest_to_zero : 1);
  const double exact =
      logarithmic ? std::exp(std::lerp(std::log(lower), std::log(upper), fraction)) : std::lerp(lower, upper, fraction);
  // Six digits are few enough to type a counterexample again.
  const double rounded = with_digits(exact, 6);
  return std::clamp(std::abs(rounded - exact) < 1e-3 * (upper - lower) ? rounded : exact, lower, upper);
}

std::string BoxSide::written() const {
  return text("{} in {}{}, {}{}", parameter, contains(lower) ? '[' : '(', lower, upper, contains(upper) ? ']' : ')');
}

std::vector<BoxSide> read_box(const Entry& for_all) {
  if (for_all.as_table().empty()) for_all.fail("'for_all' names nothing; write for_all = { k = [0.1, 2] }");
  std::vector<BoxSide> box;
  for (const Entry& side : for_all.items) {
    const std::span<const Entry> ends = side.as_list();
    const bool is_log = ends.size() == 3 && ends[2].written == "log";
    if (ends.size() != 2 && !is_log) side.fail(text("write {0} = [LO, HI] or {0} = [LO, HI, \"log\"]", side.key));
    const BoxSide& made = box.emplace_back(BoxSide{{side.key, end_of(ends[0]), end_of(ends[1]), is_log}});
    if (made.lower > made.upper || (made.lower == made.upper && !made.is_bounded()))
      side.fail("this range is empty; give the lower end first");
    if (is_log && made.lower <= 0) side.fail("a logarithmic range needs two positive ends");
  }
  return box;
}

std::vector<BoxPoint> unit_corners(std::size_t sides, Random& random) {
  std::vector<BoxPoint> points(std::size_t{1} << std::min(sides, most_sides_with_all_corners));
  for (std::size_t corner = 0; corner < points.size(); ++corner) {
    for (std::size_t k = 0; k < sides; ++k) {
      points[corner].push_back(
          static_cast<double>(k < most_sides_with_all_corners ? corner >> k & 1U : random.below(2)));
    }
  }
  return points;
}

std::vector<BoxPoint> unit_hypercube(std::size_t sides, std::size_t count, Random& random) {
  std::vector<BoxPoint> points(count);
  std::vector<std::size_t> strata(count);
  std::iota(strata.begin(), strata.end(), 0);
  for (std::size_t k = 0; k < sides; ++k) {
    for (std::size_t i = 0; i < count; ++i) {
      std::swap(strata[i], strata[i + random.below(count - i)]);
      points[i].push_back((static_cast<double>(strata[i]) + random.uniform()) / static_cast<double>(count));
    }
  }
  return points;
}

BoxPoint point_at(std::span<const BoxSide> box, const BoxPoint& fractions) {
  BoxPoint point;
  for (std::size_t k = 0; k < box.size(); ++k) point.push_back(box[k].at(fractions[k]));
  return point;
}

std::string written_point(std::span<const BoxSide> box, const BoxPoint& point) {
  std::vector<std::string> parts;
  parts.reserve(box.size());
  for (std::size_t k = 0; k < box.size(); ++k) parts.push_back(text("{} = {}", box[k].parameter, point[k]));
  return join(parts, ", ");
}

}  // namespace bifold::analysis
