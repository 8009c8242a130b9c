#include <algorithm>
#include <deque>
#include <functional>
#include <limits>

#include "bifold/core/support/numbers.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/workflows/claims/accuracy.hpp"
#include "bifold/workflows/claims/nearby.hpp"
#include "bifold/workflows/claims/orbits.hpp"
#include "bifold/workflows/claims/program.hpp"

namespace bifold::claims {
namespace {

constexpr std::size_t most_dips = 6;
constexpr int golden_steps = 36;

using Rows = Collection::Rows;

/// The current run, and the current point if there is one.
struct Place {
  std::size_t subject = 0;
  const Row* point = nullptr;
};

/// What is the same along a whole curve is an attribute of its table.
const std::string& text_at(const std::string& name, const Row& point) {
  const Table& table = *point.table;
  return table.find(name) != nullptr ? table.text(name, point.row) : table.attributes.get<std::string>(name);
}

class Evaluation {
 public:
  Evaluation(const Program& program, std::span<const Result* const> results, bool explain)
      : program_(program), results_(results), explain_(explain) {}

  Answer run() {
    static_cast<Estimate&>(answer_) = value(program_.root, {});
    if (answer_.missing) answer_.value = not_a_number;
    if (!answer_.missing && !std::isnan(answer_.value)) answer_.remark.clear();
    if (std::isnan(answer_.value) && answer_.remark.empty()) answer_.remark = "it is not a number";
    return std::move(answer_);
  }

 private:
  [[nodiscard]] const Result& result(Place place) const { return *results_[place.subject]; }
  [[nodiscard]] const Subject& subject(Place place) const { return program_.subjects[place.subject]; }

  Estimate undefined(std::string remark) {
    if (!answer_.missing) answer_.remark = std::move(remark);
    return {not_a_number, infinity};
  }

  Estimate missing(std::string remark) {
    const Estimate none = undefined(std::move(remark));
    answer_.missing = true;
    return none;
  }

  Estimate value(const Instruction& node, Place place) {
    const auto operand = [&](std::size_t k) { return value(node.operands[k], place); };
    switch (node.action) {
      case Action::operation: {
        const Estimate first = operand(0);
        return apply(node.op, first, operand(1));
      }
      case Action::relation: return relation(node, place);
      case Action::negation: return negation(operand(0));
      case Action::choice: {
        const Estimate test = operand(0);
        if (test.is_true() || test.is_false()) {
          const Estimate chosen = operand(test.is_true() ? 1 : 2);
          return apply(Op::select, test, chosen, chosen);
        }
        const Estimate yes = perhaps(node.operands[1], place);
        return apply(Op::select, test, yes, perhaps(node.operands[2], place));
      }
      case Action::parameter: return parameter(node.name, place);
      case Action::state: return place.point->state(node.name);
      case Action::formula: return formula(node, place);
      case Action::column: return column(node, *place.point);
      case Action::text_is: return {text_at(node.name, *place.point) == node.word ? 1.0 : 0.0, 0};
      case Action::eigenvalue: return eigenvalue(node, operand(0), *place.point);
      case Action::elasticity: return elasticity(node, place);
      case Action::response: return response(node, place);
      case Action::extreme: return extreme(node, place);
      case Action::of_orbit: return of_orbit(node, place);
      case Action::multiplier: {
        const double index = operand(0).value;
        const Estimate part = orbit_multiplier(*place.point, node.name, index);
        return std::isnan(part.value) ? undefined(text("the result lists no multiplier[{}]", index)) : part;
      }
      case Action::at: return at(node, place);
      case Action::in_run: return value(node.operands[0], {node.subject});
      case Action::count: return count(node.operands[0], place);
      case Action::all:
      case Action::least: return reduce(node, place);
      default: return node.number;
    }
  }

  /// A value that may not be needed, so that a point which it lacks refutes nothing.
  Estimate perhaps(const Instruction& node, Place place) {
    const bool was_missing = answer_.missing;
    const Estimate there = value(node, place);
    answer_.missing = was_missing;
    return there;
  }

  Estimate relation(const Instruction& node, Place place) {
    const Estimate a = value(node.operands[0], place);
    if (node.joint == Joint::conjunction) return a.is_false() ? truth(a) : both(a, value(node.operands[1], place));
    if (node.joint == Joint::disjunction) {
      if (a.is_true()) return truth(a);
      return either(a, a.is_false() ? value(node.operands[1], place) : perhaps(node.operands[1], place));
    }
    const Estimate b = value(node.operands[1], place);
    if (explain_ && depth_ == 0 && !answer_.missing) {
      if (!answer_.compared.empty()) answer_.compared += "; ";
      answer_.compared += text("{:.7g} {} {:.7g}", a.value, sign_of(node.joint), b.value);
    }
    return compare(node.joint, a, b);
  }

  Estimate parameter(const std::string& name, Place place) const {
    if (place.point != nullptr) {
      if (const std::optional<Estimate> varied = place.point->parameter(name)) return *varied;
    }
    return {(*result(place).find("values")->series("parameters", name))[0]};
  }

  Estimate formula(const Instruction& node, Place place) {
    std::vector<Estimate> values;
    values.reserve(node.steps.size());
    for (const Step& step : node.steps) {
      const auto operand = [&](int k, std::uint32_t earlier) {
        return arity(step.op) > k ? values[earlier] : Estimate();
      };
      if (arity(step.op) > 0) {
        values.push_back(apply(step.op, values[step.a], operand(1, step.b), operand(2, step.c)));
      } else {
        values.push_back(step.op == Op::input ? value(node.operands[step.a], place) : step.constant);
      }
    }
    return values.back();
  }

  Estimate column(const Instruction& node, const Row& point) {
    if (const std::string& table = point.table->name; node.name == "family" && table.starts_with("cycles/")) {
      return {std::stod(table.substr(table.find('/') + 1)), 0};
    }
    const double number = point.table->number(node.name, point.row);
    const ColumnSchema& schema = column_schema(node.name, point.table->name);
    if (schema.error == ColumnSchema::Error::orbit && number > 0) return orbit_period(point);
    if (schema.type == ColumnSchema::Type::truth && std::isnan(number)) return {0, 1};
    if (std::isnan(number)) return undefined(text("the result has no '{}' at {}", node.name, point.describe()));
    return schema.error == ColumnSchema::Error::none ? Estimate{number, 0} : point.estimate(number);
  }

  Estimate eigenvalue(const Instruction& node, const Estimate& index, const Row& point) {
    const bool is_index = index.value >= 1 && index.value <= 1e9 && index.value == std::floor(index.value);
    const Estimate part =
        is_index ? point.eigenvalue(node.name, static_cast<std::size_t>(index.value) - 1) : Estimate{not_a_number};
    return std::isnan(part.value) ? undefined(text("the result lists no eigenvalue[{}]", index.value)) : part;
  }

  Estimate elasticity(const Instruction& node, Place place) {
    const Table* table = result(place).find("r0");
    const std::optional<Series> series = table != nullptr ? table->series("elasticities", node.name) : std::nullopt;
    if (!series || table->rows == 0) return undefined("R0 has no elasticities here");
    const double number = (*series)[0];
    const double relative = Row{subject(place).request, &result(place), table}.relative_error();
    return {number, number == 0 ? 0 : 8 * relative * std::max(1.0, std::abs(number))};
  }

  Estimate response(const Instruction& node, Place place) {
    const Model& model = *subject(place).model;
    const std::vector<Estimate> slopes = Nearby(model, result(place), *place.point->table, place.point->row, node.word)
                                             .response(place.point->relative_error());
    if (slopes.empty()) return undefined("the Jacobian there is singular, or too large to give an elasticity");
    return slopes[std::ranges::find(model.states, node.name, &State::name) - model.states.begin()];
  }

  Estimate extreme(const Instruction& node, Place place) {
    const Table* table = result(place).find("extremes");
    for (std::size_t row = 0; table != nullptr && row < table->rows; ++row) {
      if (table->text("what", row) != node.word) continue;
      for (const char* group : {"states", "quantities"}) {
        const std::optional<Series> series = table->series(group, node.name);
        if (series) return Row{subject(place).request, &result(place), table, row}.estimate((*series)[row]);
      }
    }
    return undefined(text("the result has no extremes of '{}'", node.name));
  }

  /// A quantity may be nearly constant along an orbit, and yet inherits the errors of the states.
  Estimate of_orbit(const Instruction& node, Place place) {
    Estimate extreme = orbit_extreme(*place.point, node.word, node.name);
    const Row orbit = orbit_row(*place.point);
    extreme.error = std::fmax(extreme.error, value(node.operands[0], {place.subject, &orbit}).error);
    return extreme;
  }

  Estimate at(const Instruction& node, Place place) {
    const std::vector<Row> found = points(node.operands[0], place);
    if (found.empty())
      return undefined(answer_.remark.empty() ? "the result does not have this point" : answer_.remark);
    Estimate there = value(node.operands[1], {place.subject, &found.front()});
    if (found.front().doubtful) there.error = infinity;
    return there;
  }

  /// Whether these points leave out equilibria that are not isolated.
  [[nodiscard]] bool omits_family(const Instruction& over, Place place) const {
    const Collection& collection = *over.collection;
    return collection.table == "equilibria" && collection.name != "isolated" &&
           result(place).find("families") != nullptr;
  }

  Estimate count(const Instruction& over, Place place) {
    if (omits_family(over, place)) return undefined("some equilibria are not isolated; count 'isolated' and 'family'");
    const std::vector<Row> found = points(over, place);
    const double half_doubtful = static_cast<double>(std::ranges::count(found, true, &Row::doubtful)) / 2;
    return {static_cast<double>(found.size()) - half_doubtful, half_doubtful};
  }

  std::vector<Row> points(const Instruction& node, Place place) {
    if (node.action == Action::rows) return rows(node, place);
    std::vector<Row> found = points(node.operands[0], place);
    if (node.action == Action::where) {
      std::vector<Row> kept;
      for (Row row : found) {
        const Estimate test = inner_value(node.operands[1], {place.subject, &row});
        row.doubtful = row.doubtful || !test.is_true();
        if (!test.is_false()) kept.push_back(row);
      }
      return kept;
    }
    const Estimate index = value(node.operands[1], place);
    if (std::isnan(index.value)) return {};
    if (index.value > static_cast<double>(found.size()) && omits_family(node, place)) {
      undefined("some equilibria are not isolated, and so have no number");
      return {};
    }
    if (index.value < 1 || index.value > static_cast<double>(found.size()) || index.value != std::floor(index.value)) {
      missing(text("there is no {}[{}]{}: the run has {}", node.collection->name, index.value,
                   node.operands[0].action == Action::where ? " that meets the condition" : "", found.size()));
      return {};
    }
    found.resize(static_cast<std::size_t>(index.value));
    Row picked = found.back();
    picked.doubtful = index.error > 0 || std::ranges::any_of(found, &Row::doubtful);
    return {picked};
  }

  std::vector<Row> rows(const Instruction& node, Place place) {
    const Collection& collection = *node.collection;
    answer_.sampled = answer_.sampled || collection.is_curve();
    std::vector<const Table*> tables = result(place).group(collection.table);
    if (const Table* table = result(place).find(collection.table)) tables = {table};
    std::vector<Row> found;
    for (const Table* table : tables) {
      if (collection.rows == Rows::ends) {
        const Row last{subject(place).request, &result(place), table, table->rows - 1};
        found.push_back({last.request, last.result, &summaries_.emplace_back(family_summary(last))});
        continue;
      }
      for (std::size_t row = collection.rows == Rows::last ? table->rows - 1 : 0; row < table->rows; ++row) {
        if (collection.rows == Rows::of_kind && table->text("kind", row) != collection.name) continue;
        if (collection.rows == Rows::named && table->text("name", row) != node.name) continue;
        bool doubtful = false;
        if (collection.rows == Rows::stable || collection.rows == Rows::unstable) {
          const double stable = table->number("stable", row);
          if (stable == (collection.rows == Rows::stable ? 0 : 1)) continue;
          doubtful = std::isnan(stable);
        }
        if (collection.rows == Rows::named && std::isnan(table->number("t", row))) {
          missing(text("the condition '{}' is never met", node.name));
          return {};
        }
        found.push_back({subject(place).request, &result(place), table, row, doubtful});
        if (collection.is_single()) return found;
      }
    }
    return found;
  }

  /// A value at one of many points, whose comparisons are not listed.
  Estimate inner_value(const Instruction& node, Place place) {
    ++depth_;
    const Estimate there = value(node, place);
    --depth_;
    return there;
  }

  /// Whether a point that is no row of the result passes the conditions of every `where`.
  bool admits(const Instruction& over, Place place) {
    if (over.action == Action::pick) return false;
    return over.action == Action::rows ||
           (admits(over.operands[0], place) && inner_value(over.operands[1], place).is_true());
  }

  /// `all` and `least`. Both look for the lowest point: of a condition's margin, or of a value.
  Estimate reduce(const Instruction& node, Place place) {
    const Instruction& over = node.operands[0];
    if (omits_family(over, place))
      return undefined("some equilibria are not isolated; speak of 'isolated' and 'family'");
    const bool is_all = node.action == Action::all;
    const std::vector<Row> found = points(over, place);
    if (found.empty() && over.collection->is_curve()) return undefined("there is no computed point to look at");
    if (found.empty() && !is_all)
      return missing(text("there is no such '{}' to take an extreme over", over.collection->name));

    Estimate total{is_all ? 1 : infinity, 0, infinity};
    const auto include = [&](const Row& row) {
      Estimate there = inner_value(node.operands[1], {place.subject, &row});
      if (is_all) {
        there = truth(there);
        if (row.doubtful && !there.is_true()) there.error = 1;
        if (explain_ && there.is_false() && !total.is_false() && depth_ == 0) answer_.witness = row.describe();
        total = both(total, there);
        return there.margin;
      }
      if (row.doubtful && there.value < total.value) {
        total.error = std::max(total.error, std::isinf(total.value) ? 0 : total.value - there.value);
        if (!std::isinf(total.value)) return there.value;
      }
      total = apply(Op::min, total, there);
      return there.value;
    };
    std::vector<double> heights(found.size());
    // Rows that may not belong come last, and only widen the error.
    for (const bool doubtful : {false, true}) {
      for (std::size_t k = 0; k < found.size(); ++k) {
        if (found[k].doubtful == doubtful) heights[k] = include(found[k]);
      }
    }
    if (over.collection->table == "branches" && !(is_all && total.is_false())) {
      for (const std::size_t dip : dips(found, heights)) descend(node, place, found[dip], include);
    }
    if (over.collection->name == "cycles") allow_for_dips(found, heights, is_all, total);
    return total;
  }

  /// Between computed orbits nothing is searched. With even steps a parabola sinks below its lowest row by an eighth
  /// of the second difference at most; twice that is allowed for.
  static void allow_for_dips(const std::vector<Row>& rows, const std::vector<double>& heights, bool is_all,
                             Estimate& total) {
    for (const std::size_t k : dips(rows, heights)) {
      if (rows[k].table->number("point", rows[k].row) > 0) continue;
      const double lowest = heights[k] - (heights[k - 1] + heights[k + 1] - 2 * heights[k]) / 4;
      if (!is_all) total.error = std::fmax(total.error, total.value - lowest);
      if (is_all && total.is_true() && lowest < 0) total.error = 1;
    }
  }

  /// The lowest of the rows that lie below both their neighbours on a branch.
  static std::vector<std::size_t> dips(const std::vector<Row>& rows, const std::vector<double>& heights) {
    std::vector<std::size_t> found;
    for (std::size_t k = 1; k + 1 < rows.size(); ++k) {
      const bool is_inside = rows[k - 1].table == rows[k + 1].table && rows[k - 1].row + 2 == rows[k + 1].row;
      if (is_inside && heights[k] < heights[k - 1] && heights[k] <= heights[k + 1]) found.push_back(k);
    }
    std::ranges::stable_sort(found, {}, [&](std::size_t k) { return heights[k]; });
    found.resize(std::min(found.size(), most_dips));
    return found;
  }

  /// Golden-section search along the branch between a row's neighbours, where a narrow exception would hide.
  void descend(const Instruction& node, Place place, const Row& row, const std::function<double(const Row&)>& include) {
    Nearby nearby(*subject(place).model, result(place), *row.table, row.row, row.request->vary.front().parameter);
    const auto height = [&](double position, bool is_final) {
      const std::optional<Table> table = nearby.between(position);
      if (!table) return infinity;
      const Row point{row.request, row.result, &*table};
      if (!admits(node.operands[0], {place.subject, &point})) return infinity;
      const Estimate there = inner_value(node.operands[1], {place.subject, &point});
      if (std::isnan(there.value)) return infinity;
      if (is_final) return include(point);
      return node.action == Action::all ? truth(there).margin : there.value;
    };
    constexpr double golden = 0.3819660112501051;
    double best = static_cast<double>(row.row), lower = best - 1, upper = best + 1, lowest = height(best, false);
    for (int step = 0; step < golden_steps; ++step) {
      const double trial = best + golden * (upper - best > best - lower ? upper - best : lower - best);
      const double there = height(trial, false);
      if (there < lowest) {
        (trial > best ? lower : upper) = best;
        best = trial;
        lowest = there;
      } else {
        (trial > best ? upper : lower) = trial;
      }
    }
    height(best, true);
  }

  const Program& program_;
  std::span<const Result* const> results_;
  bool explain_;
  int depth_ = 0;
  std::deque<Table> summaries_;  ///< Of families of orbits.
  Answer answer_;
};

}  // namespace

Answer evaluate(const Program& program, std::span<const Result* const> results, bool explain) {
  return Evaluation(program, results, explain).run();
}

}  // namespace bifold::claims
