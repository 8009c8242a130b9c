#include "bifold/workflows/sweep/correlation.hpp"

#include <algorithm>
#include <boost/math/special_functions/beta.hpp>
#include <cmath>
#include <numeric>
#include <span>

namespace bifold::sweeping {
namespace {

using Numbers = std::vector<double>;
using Square = std::vector<Numbers>;
using Visit = std::function<void(std::span<const double>)>;
/// Shows the parameters and then the value of each sample that has one.
using RowSource = std::function<void(const Visit&)>;

/// The rows are ranked a batch at a time, each by a pass over all of them, so that few are held at once.
constexpr std::size_t least_batch = 8192, most_batches = 16;
/// Of a column's sum of squares: with less left, the others explain it.
constexpr double explained = 1e-11;

/// The ranks of a few numbers among many. Ties share their mean rank.
class Ranker {
 public:
  explicit Ranker(Numbers few) : sorted_(std::move(few)) {
    std::ranges::sort(sorted_);
    sorted_.erase(std::ranges::unique(sorted_).begin(), sorted_.end());
    below_.resize(sorted_.size() + 1);
  }

  /// A number counts 1 for each greater one, and a half for an equal one.
  void count(double value) {
    const std::size_t k = place(value);
    if (k == sorted_.size()) return;
    below_[k] += 0.5;
    below_[sorted_[k] == value ? k + 1 : k] += 0.5;
  }
  void finish() { std::partial_sum(below_.begin(), below_.end(), below_.begin()); }
  /// Less the mean rank of `total` numbers.
  [[nodiscard]] double centred_rank(double value, std::size_t total) const {
    return below_[place(value)] - static_cast<double>(total) / 2;
  }

 private:
  [[nodiscard]] std::size_t place(double value) const {
    return std::ranges::lower_bound(sorted_, value) - sorted_.begin();
  }

  Numbers sorted_, below_;
};

/// The sums of products of centred ranks, and the number of rows.
std::pair<Square, std::size_t> rank_products(const RowSource& rows, std::size_t width, std::size_t batch) {
  Square products(width, Numbers(width)), held(width);
  std::size_t total = 0;
  for (std::size_t first = 0; first == 0 || !held[0].empty(); first += batch) {
    // One pass ranks the batch that is held, and takes up the next.
    std::vector<Ranker> rankers(held.begin(), held.end());
    Square next(width);
    total = 0;
    rows([&](std::span<const double> row) {
      for (std::size_t c = 0; c < width; ++c) {
        rankers[c].count(row[c]);
        if (total >= first && total < first + batch) next[c].push_back(row[c]);
      }
      ++total;
    });
    for (std::size_t c = 0; c < width; ++c) {
      rankers[c].finish();
      for (double& value : held[c]) value = rankers[c].centred_rank(value, total);
    }
    for (std::size_t i = 0; i < width; ++i) {
      for (std::size_t j = 0; j < width; ++j) {
        products[i][j] += std::inner_product(held[i].begin(), held[i].end(), held[j].begin(), 0.0);
      }
    }
    held = std::move(next);
  }
  return {products, total};
}

/// Of column `own` with the last, once the others are regressed out, and its two-sided p-value by Student's t.
std::pair<double, double> partial_correlation(const Square& products, std::size_t own, std::size_t count) {
  Square rest = products;
  const std::size_t last = rest.size() - 1;
  const auto is_explained = [&](std::size_t c) { return !(rest[c][c] > explained * products[c][c]); };
  double freedom = static_cast<double>(count) - 2;
  for (std::size_t c = 0; c < last; ++c) {
    if (c == own || is_explained(c)) continue;
    const Numbers pivot = rest[c];
    for (std::size_t i = 0; i <= last; ++i) {
      for (std::size_t j = 0; j <= last; ++j) rest[i][j] -= pivot[i] * pivot[j] / pivot[c];
    }
    --freedom;
  }
  if (freedom < 1 || is_explained(own) || is_explained(last)) return {NAN, NAN};
  const double r = std::clamp(rest[own][last] / std::sqrt(rest[own][own] * rest[last][last]), -1.0, 1.0);
  return {r, boost::math::ibetac(0.5, freedom / 2, r * r)};
}

}  // namespace

Table rank_correlations(const Blocks& blocks, const Table& head, std::size_t rows) {
  const std::vector<Series> parameters = head.series("parameters"), quantities = head.series("quantities");
  std::vector<std::string> quantity_names, parameter_names;
  Numbers coefficients, p_values;
  for (std::size_t q = 0; q < quantities.size(); ++q) {
    const RowSource with_value = [&](const Visit& visit) {
      blocks([&](const Table& block) {
        std::vector<Series> columns = block.series("parameters");
        columns.push_back(block.series("quantities")[q]);
        Numbers numbers(columns.size());
        for (std::size_t row = 0; row < block.rows; ++row) {
          for (std::size_t c = 0; c < columns.size(); ++c) numbers[c] = columns[c].column->numbers[row];
          if (!std::isnan(numbers.back())) visit(numbers);
        }
      });
    };
    const auto [products, count] =
        rank_products(with_value, parameters.size() + 1, std::max(least_batch, rows / most_batches + 1));
    for (std::size_t p = 0; p < parameters.size(); ++p) {
      const auto [coefficient, p_value] = partial_correlation(products, p, count);
      quantity_names.push_back(quantities[q].name());
      parameter_names.push_back(parameters[p].name());
      coefficients.push_back(coefficient);
      p_values.push_back(p_value);
    }
  }
  Table table{.name = "correlations", .rows = coefficients.size()};
  table.add_texts("quantity", std::move(quantity_names));
  table.add_texts("parameter", std::move(parameter_names));
  table.add("prcc", std::move(coefficients));
  table.add("p_value", std::move(p_values));
  return table;
}

}  // namespace bifold::sweeping
