#include "bifold/workflows/sweep/design.hpp"

#include <algorithm>
#include <bit>
#include <charconv>
#include <cmath>

#include "bifold/core/support/random.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/source.hpp"
#include "bifold/support/error.hpp"

namespace bifold::sweeping {
namespace {

constexpr std::size_t default_trials = 1000;
constexpr std::size_t most_samples = 1'000'000'000;

double value_at(const Range& range, double fraction) {
  if (!range.logarithmic) return std::lerp(range.lower, range.upper, fraction);
  const double value = std::exp(std::lerp(std::log(range.lower), std::log(range.upper), fraction));
  return std::clamp(value, range.lower, range.upper);
}

/// Without the rounding that would turn 0.3 into 0.30000000000000004, or 0 into 1e-17.
double grid_value(const GridAxis& axis, std::size_t k) {
  if (k == 0 || k + 1 == axis.size) return k == 0 ? axis.lower : axis.upper;
  const auto steps = static_cast<double>(axis.size - 1);
  const double exact = value_at(axis, static_cast<double>(k) / steps), width = axis.upper - axis.lower;
  if (!axis.logarithmic && std::abs(exact) < 1e-15 * width) return 0;
  const std::string digits = text("{:.14g}", exact);
  double rounded = exact;
  std::from_chars(digits.data(), digits.data() + digits.size(), rounded);
  return std::abs(rounded - exact) < 1e-6 * width / steps ? rounded : exact;
}

/// The image of `index` under a random permutation of 0, ..., count - 1: a Feistel network on the next power of four,
/// applied until it lands in the range (Black and Rogaway, 2002).
std::uint64_t permuted(std::uint64_t index, std::uint64_t count, std::uint64_t key) {
  constexpr std::uint64_t rounds = 8;
  const auto half = std::max(3U, (static_cast<unsigned>(std::bit_width(count)) + 1) / 2);
  const std::uint64_t mask = (std::uint64_t{1} << half) - 1;
  for (;;) {
    for (std::uint64_t round = 0; round < rounds; ++round) {
      const std::uint64_t low = index & mask;
      index = (low << half) | (((index >> half) ^ scramble(key + low * rounds + round)) & mask);
    }
    if (index < count) return index;
  }
}

std::vector<std::string> sweepable_names(const Model& model) {
  std::vector<std::string> names = members(model.parameters, &Parameter::name);
  for (const State& state : model.states) {
    names.push_back(state.name);
    names.emplace_back(array_name(state.name));
  }
  return names;
}

}  // namespace

Design::Design(SweepPlan plan, const Model& model) : plan_(std::move(plan)) {
  if (plan_.hypercube.empty() && (plan_.trials || plan_.seed)) {
    throw InputError("'trials' and 'seed' belong to a hypercube; give its sides, as in --hypercube beta=0.1:2");
  }
  if (!plan_.hypercube.empty()) trials_ = plan_.trials.value_or(default_trials);
  if (!plan_.rows.empty()) {
    const std::string path =
        plan_.folder.empty() || plan_.rows[0] == '/' ? plan_.rows : plan_.folder + '/' + plan_.rows;
    sets_ = parse_parameter_sets(load_text(path), plan_.rows, sweepable_names(model));
    rows_ = sets_.numbers.size() / sets_.names.size();
  }
  const auto multiply = [&](std::size_t factor) {
    if (factor > most_samples / size_) throw InputError("the sweep has more than 1e9 samples; ask for fewer");
    size_ *= factor;
  };
  for (const GridAxis& axis : plan_.grid) {
    names_.push_back(axis.parameter);
    multiply(axis.size);
  }
  for (const Range& side : plan_.hypercube) names_.push_back(side.parameter);
  names_.insert(names_.end(), sets_.names.begin(), sets_.names.end());
  multiply(trials_);
  multiply(rows_);
  if (names_.empty()) throw InputError("nothing is swept; give --grid, --hypercube or --rows");
}

std::vector<double> Design::point(std::size_t index) const {
  std::vector<double> values(names_.size());
  const std::size_t columns = sets_.names.size(), row = index % rows_, trial = index / rows_ % trials_;
  std::ranges::copy(std::span(sets_.numbers).subspan(row * columns, columns), std::span(values).last(columns).begin());
  for (std::size_t k = 0; k < plan_.hypercube.size(); ++k) {
    const std::uint64_t key = scramble(scramble(plan_.seed.value_or(1)) + k + 1);
    const double place = static_cast<double>(permuted(trial, trials_, key)) + Random(scramble(~key + trial)).uniform();
    values[plan_.grid.size() + k] = value_at(plan_.hypercube[k], place / static_cast<double>(trials_));
  }
  index /= rows_ * trials_;
  for (std::size_t k = plan_.grid.size(); k-- > 0; index /= plan_.grid[k].size) {
    values[k] = grid_value(plan_.grid[k], index % plan_.grid[k].size);
  }
  return values;
}

}  // namespace bifold::sweeping
