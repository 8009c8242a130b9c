#include <algorithm>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/completeness/counts.hpp"
#include "bifold/dynamics/proof/interval_tape.hpp"
#include "bifold/dynamics/proof/written.hpp"
#include "bifold/results/schema/schema.hpp"
#include "bifold/results/study/columns.hpp"
#include "bifold/results/study/commands.hpp"

namespace bifold {

// Each listed point that is proved, and lies in the domain and the range, is a different equilibrium with an eigenvalue
// on the axis. So if there are no more such equilibria than listed points, there are no others.
namespace {

/// A point that is within this share of a listed one is taken for that, and the same share of an interval's ends, where
/// the counts change, is left out of their proof.
constexpr double same_critical = 1e-7;
/// Two points nearer than this share may both be passed in one step.
constexpr double within_step = 3e-2;
/// How far beyond its branches a diagram is shown to have none.
constexpr double far_beyond = 1e3;
/// The work of the algebra on one diagram: about 0.3 s and 4 s, if it is all spent.
constexpr std::size_t brief_algebra = 200'000, full_algebra = 3'000'000;

using Point = std::vector<double>;

class Completeness {
 public:
  Completeness(VectorField& field, const Request& request, std::span<const Assignment> assignments,
               std::vector<Intervals> crossings, Result& result)
      : field_(field), result_(result), points_(*result.find("points")) {
    const Equations& equations = field.equations();
    problem_ = {&equations.model(),
                assignments,
                equations.varied()[0],
                rigorous_model(equations, assignments, &request.overrides),
                request.vary[0].lower,
                request.vary[0].upper,
                {field.floor().begin(), field.floor().end()},
                std::move(crossings)};
    for (std::size_t row = 0; row < points_.rows; ++row) {
      if (!lists("fold branch hopf", points_.text("kind", row))) continue;
      Point& point = listed_.emplace_back();
      for (const char* group : {"states", "parameters"}) {
        for (const Series& series : points_.series(group)) point.push_back(series[row]);
      }
      point.push_back(points_.text("kind", row) == "hopf" ? points_.number("frequency", row) : 0);
      if (!is_surely_inside(row))
        open_.emplace_back(point[point.size() - 2],
                           points_.text("label", row) +
                               (points_.number("proved", row) == 1 ? " may lie just outside" : " is not proved"));
    }
  }

  [[nodiscard]] const std::string& obstacle() const { return problem_.rigorous.obstacle; }

  /// Algebra settles most faces and quotients at once, but makes long formulas of exponentials.
  void search() {
    const Graph& graph = problem_.rigorous.graph;
    const auto is_rational = [&](Expr e) {
      return graph[e].known || arity(graph[e].op) == 0 || is_arithmetic(graph[e].op);
    };
    const auto keep = [&](CriticalPoints next) {
      if (next.open.is_empty() || open_width(next) < open_width(found_) || found_.obstacle.empty())
        found_ = std::move(next);
    };
    if (std::ranges::count(points_.find("kind")->texts, "branch") > 0 ||
        std::ranges::all_of(graph.reachable(problem_.rigorous.rates), is_rational))
      keep(critical_by_algebra(problem_, brief_algebra));
    if (!found_.open.is_empty()) keep(critical_by_intervals(problem_, listed_));
    if (!found_.open.is_empty()) keep(critical_by_algebra(problem_, full_algebra));
    if (!found_.open.is_empty()) open_.emplace_back(intersection(found_.open, range()), found_.obstacle);
    match();
  }

  [[nodiscard]] std::vector<Vector> seeds() const {
    std::vector<Vector> near, on;
    const auto as_vector = [](const Point& point) {
      return Vector(Eigen::Map<const Vector>(point.data(), std::ssize(point)));
    };
    for (const Point& point : missed_) {
      on.push_back(as_vector(point));
      // From between two close points, a step either way passes just one.
      for (const Point& other : found_.points) {
        if (other != point && distance(point, other) < within_step)
          near.emplace_back((on.back() + as_vector(other)) / 2);
      }
    }
    near.insert(near.end(), on.begin(), on.end());
    return near;
  }

  [[nodiscard]] bool is_complete() const { return open_.empty(); }

  [[nodiscard]] std::vector<std::string> sentences() {
    if (is_complete())
      return {
          "The diagram is proved complete: the range and the domain hold no other fold, branch point or Hopf point."};
    const std::string& name = field_.name(field_.states());
    std::ranges::stable_sort(open_, {}, [](const auto& part) { return part.first.lower; });
    std::vector<std::string> all, proved;
    double from = problem_.lower;
    for (const auto& [part, why] : open_) {
      all.push_back(text("Open {} {} = {}: {}.", part.is_point() ? "at" : "for", name, written_outwards(part, 8), why));
      if (part.lower > from) proved.push_back(text("({:.8g}, {:.8g})", from, part.lower));
      from = std::max(from, part.upper);
    }
    if (from < problem_.upper) proved.push_back(text("({:.8g}, {:.8g})", from, problem_.upper));
    all.insert(
        all.begin(),
        "The diagram is not proved complete." +
            (proved.empty() ? "" : text(" There is no other special point for {} in {}.", name, join(proved, ", "))));
    return all;
  }

  /// Returns how many are proved.
  std::size_t prove_intervals(Table& intervals) const {
    std::vector<CountedStretch> stretches(intervals.rows);
    const auto inside = [&](double end, double way) {
      return end == problem_.lower || end == problem_.upper
                 ? end
                 : end + way * same_critical * std::max(std::abs(end), problem_.scales.back());
    };
    bool has_room = true;
    for (std::size_t row = 0; row < intervals.rows; ++row) {
      stretches[row] = {{inside(intervals.number("lower", row), 1), inside(intervals.number("upper", row), -1)},
                        reach()};
      const auto lies_in_it = [&](const Point& point) { return stretches[row].range.contains(point.back()); };
      has_room = has_room && !stretches[row].range.is_empty() && std::ranges::none_of(found_.points, lies_in_it);
    }
    if (is_complete() && has_room) prove_counts(problem_, stretches);
    std::vector<double> proved;
    proved.reserve(intervals.rows);
    for (std::size_t row = 0; row < intervals.rows; ++row) {
      proved.push_back(stretches[row].equilibria == intervals.number("equilibria", row) &&
                               stretches[row].stable == intervals.number("stable", row)
                           ? 1
                           : 0);
    }
    const auto count = static_cast<std::size_t>(std::ranges::count(proved, 1));
    intervals.add("proved", std::move(proved));
    add_each(intervals, "proved_from", stretches,
             [](const CountedStretch& own) { return own.equilibria ? own.range.lower : not_a_number; });
    add_each(intervals, "proved_to", stretches,
             [](const CountedStretch& own) { return own.equilibria ? own.range.upper : not_a_number; });
    return count;
  }

 private:
  [[nodiscard]] Interval range() const { return {problem_.lower, problem_.upper}; }
  [[nodiscard]] double open_width(const CriticalPoints& found) const {
    return intersection(found.open, range()).width();
  }

  [[nodiscard]] double reach() const {
    double largest = field_.sizes().typical.head(field_.states()).maxCoeff();
    for (const Table* branch : result_.group("branches")) {
      for (const Series& state : branch->series("states")) {
        for (std::size_t row = 0; row < branch->rows; ++row) largest = std::max(largest, std::abs(state[row]));
      }
    }
    return far_beyond * largest;
  }

  [[nodiscard]] bool is_surely_inside(std::size_t row) {
    if (points_.number("proved", row) != 1) return false;
    const std::vector<Series> lower = points_.series("lower"), upper = points_.series("upper");
    Intervals point;
    for (std::size_t k = 0; k < lower.size(); ++k) point.emplace_back(lower[k][row], upper[k][row]);
    const RigorousModel& model = problem_.rigorous;
    for (const bool is_lower : {true, false}) {
      IntervalTape bounds(model.graph, model.unknowns, is_lower ? model.lower : model.upper);
      bounds.evaluate(point);
      for (std::size_t i = 0; i < model.states; ++i) {
        const bool is_endless = std::isinf(model.graph.value((is_lower ? model.lower : model.upper)[i]).value_or(0));
        if (!is_endless && !(is_lower ? point[i].lower >= bounds[i].upper : point[i].upper <= bounds[i].lower))
          return false;
      }
    }
    return range().surrounds(point.back());
  }

  [[nodiscard]] double distance(const Point& a, const Point& b) const {
    double most = 0;
    for (std::size_t k = 0; k < problem_.scales.size(); ++k) {
      const double part = std::abs(a[k] - b[k]) / (std::abs(a[k]) + problem_.scales[k]);
      most = std::isnan(part) ? infinity : std::max(most, part);
    }
    return most;
  }

  /// Each listed point accounts for one of those found, the nearest.
  void match() {
    missed_ = found_.points;
    for (const Point& point : listed_) {
      const auto nearest =
          std::ranges::min_element(missed_, {}, [&](const Point& other) { return distance(point, other); });
      const double value = point[point.size() - 2];
      if (nearest != missed_.end() && distance(point, *nearest) <= 10 * same_critical) {
        missed_.erase(nearest);
      } else if (std::ranges::none_of(open_, [&](const auto& part) { return part.first.contains(value); })) {
        open_.emplace_back(value, "a listed point was not found again");
      }
    }
    for (const Point& point : missed_) {
      open_.emplace_back(std::isfinite(point.back()) ? point.back() : range(),
                         "there may be an eigenvalue on the axis at an equilibrium that is no listed point");
    }
  }

  VectorField& field_;
  const Result& result_;
  const Table& points_;
  DiagramProblem problem_;
  std::vector<Point> listed_, missed_;
  CriticalPoints found_;
  std::vector<std::pair<Interval, std::string>> open_;
};

}  // namespace

std::vector<Vector> add_completeness(VectorField& field, const Request& request,
                                     std::span<const Assignment> assignments, std::vector<Intervals> crossings,
                                     Result& result) {
  constexpr Index most_covered = 60;
  auto sentences = result.attributes.get<std::vector<std::string>>("proof");
  std::string obstacle = request.vary.size() > 1              ? "it has two parameters"
                         : result.find("families") != nullptr ? "some equilibria form a continuum"
                         : field.states() > most_covered      ? text("the model has more than {} states", most_covered)
                                                              : "";
  std::optional<Completeness> proof;
  if (obstacle.empty()) obstacle = proof.emplace(field, request, assignments, std::move(crossings), result).obstacle();
  if (!obstacle.empty()) {
    sentences.push_back(text("The diagram is not proved complete: {}.", obstacle));
    result.attributes["complete"] = std::int64_t{0};
    result.attributes["proof"] = std::move(sentences);
    return {};
  }
  proof->search();
  std::ranges::move(proof->sentences(), std::back_inserter(sentences));
  const auto intervals = std::ranges::find(result.tables, "intervals", &Table::name);
  const std::size_t counted = intervals != result.tables.end() ? proof->prove_intervals(*intervals) : 0;
  if (proof->is_complete() && intervals != result.tables.end()) {
    sentences.push_back(text("Intervals whose counts are proved: {} of {}.", counted, intervals->rows));
    if (counted == intervals->rows) result.attributes["search"] = std::string("There is no other branch.");
  }
  result.attributes["complete"] = std::int64_t{proof->is_complete() ? 1 : 0};
  result.attributes["proof"] = std::move(sentences);
  return request.from_init ? std::vector<Vector>() : proof->seeds();
}

}  // namespace bifold
