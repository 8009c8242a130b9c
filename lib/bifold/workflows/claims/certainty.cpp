#include <algorithm>
#include <map>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/proof/interval_tape.hpp"
#include "bifold/dynamics/proof/rigorous_model.hpp"
#include "bifold/dynamics/proof/written.hpp"
#include "bifold/workflows/claims/lowering.hpp"

// A query in interval arithmetic. It reads only what a result marks as proved. All else is the empty interval, which
// spreads through arithmetic, and through logic wherever it could matter.

namespace bifold::claims {
namespace {

using Rows = Collection::Rows;

constexpr Interval unknown = Interval::empty();
constexpr int compared_digits = 10;

Interval truth_of(Interval a) {
  if (a == 0.0) return a;
  return a.is_empty() || a.contains(0.0) ? unknown : Interval(1.0);
}

Interval opposite(Interval a) { return 1.0 - truth_of(a); }

Interval conjunction(Interval a, Interval b) { return a == 0.0 || b == 0.0 ? 0.0 : truth_of(a) * truth_of(b); }

Interval comparison(Joint relation, Interval a, Interval b) {
  switch (relation) {
    case Joint::less: return truth_of(surely(Op::less, a, b));
    case Joint::less_equal: return truth_of(surely(Op::less_equal, a, b));
    case Joint::greater: return comparison(Joint::less, b, a);
    case Joint::greater_equal: return comparison(Joint::less_equal, b, a);
    case Joint::equal: return truth_of(surely(Op::equal, a, b));
    default: return opposite(surely(Op::equal, a, b));
  }
}

Interval between(double lower, double upper) { return lower <= upper ? Interval(lower, upper) : unknown; }

struct Member {
  const Table* table = nullptr;
  std::size_t row = 0;
  bool belongs = true;  ///< It is certain to meet the conditions that it is listed under.
  /// For all the equilibria of a diagram over a part of its range that are alike in stability, or perhaps not: that
  /// part, and 1, 0 or nothing. They have no row.
  Interval stretch = unknown, is_stable = unknown;

  [[nodiscard]] bool has(std::string_view flag) const { return stretch.is_empty() && table->number(flag, row) == 1; }

  /// Of a state or a varied parameter.
  [[nodiscard]] Interval enclosure(std::string_view name) const {
    const std::optional<Series> lower = table->series("lower", name), upper = table->series("upper", name);
    return lower && upper && has("proved") ? between((*lower)[row], (*upper)[row]) : unknown;
  }

  [[nodiscard]] Interval column(std::string_view name) const {
    if (!stretch.is_empty())
      return name == "stable"     ? is_stable
             : name != "unstable" ? unknown
             : is_stable == 1.0   ? 0.0
             : is_stable == 0.0   ? Interval(1, rounding::largest)
                                  : unknown;
    if (!has("proved")) return unknown;
    if (table->name == "intervals") return lists("equilibria stable", name) ? table->number(name, row) : unknown;
    if (name == "frequency")
      return between(table->number("least_frequency", row), table->number("greatest_frequency", row));
    const double number = table->number(name, row);
    return lists("stable unstable", name) && has("stability_proved") ? between(number, number) : unknown;
  }
};

struct Members {
  std::vector<Member> listed;
  bool is_complete = false;  ///< It is proved that each is there, and that there is no other.
};

/// The current run, and the current point if there is one.
struct RowPlace {
  std::size_t subject = 0;
  const Member* point = nullptr;
};

class Certifier {
 public:
  Certifier(const Program& program, std::span<const Result* const> results) : program_(program), results_(results) {}

  Certainty run() {
    for (std::size_t k = 0; k < program_.subjects.size(); ++k) {
      const Subject& subject = program_.subjects[k];
      if (program_.used[k] && !is_read_as_written(*subject.model, subject.request->overrides)) return {unknown, ""};
    }
    const Interval bounds = value(program_.root, {});
    return {bounds, join(compared_, "; ")};
  }

 private:
  [[nodiscard]] const Model& model(RowPlace place) const { return *program_.subjects[place.subject].model; }

  Interval value(const Instruction& node, RowPlace place) {
    const auto operand = [&](std::size_t k) { return value(node.operands[k], place); };
    switch (node.action) {
      case Action::constant: return node.bounds;
      case Action::operation: {
        const Interval first = operand(0);
        return surely(node.op, first, operand(1));
      }
      case Action::relation: return relation(node, place);
      case Action::negation: return opposite(operand(0));
      case Action::choice: {
        const Interval test = truth_of(operand(0));
        return test.is_empty() ? unknown : operand(test == 0.0 ? 2 : 1);
      }
      case Action::parameter: return parameter(node.name, place);
      case Action::state: return place.point->enclosure(node.name);
      case Action::formula: return formula(node, place);
      case Action::column: return place.point != nullptr ? place.point->column(node.name) : unknown;
      case Action::text_is:
        if (!place.point->has("proved") || !lists("kind type criticality", node.name)) return unknown;
        if (lists("degenerate multiple", node.word)) return 0.0;  // whatever the search made of it
        return place.point->table->text(node.name, place.point->row) == node.word ? 1.0 : 0.0;
      case Action::at: {
        const Members found = points(node.operands[0], place);
        return found.listed.size() == 1 ? value(node.operands[1], {place.subject, found.listed.data()}) : unknown;
      }
      case Action::in_run: return value(node.operands[0], {node.subject});
      case Action::count: return count(node.operands[0], place);
      case Action::all: return all(node, place);
      case Action::least: return least(node, place);
      default: return unknown;
    }
  }

  /// A value at one of many points, whose comparisons are not listed.
  Interval value_at(const Instruction& node, RowPlace place, const Member& point) {
    const std::size_t listed = compared_.size();
    const Interval there = value(node, {place.subject, &point});
    compared_.resize(listed);
    return there;
  }

  Interval relation(const Instruction& node, RowPlace place) {
    const Interval a = value(node.operands[0], place);
    if (node.joint == Joint::conjunction) return a == 0.0 ? a : conjunction(a, value(node.operands[1], place));
    if (node.joint == Joint::disjunction) {
      return truth_of(a) == 1.0 ? 1.0 : opposite(conjunction(opposite(a), opposite(value(node.operands[1], place))));
    }
    const Interval b = value(node.operands[1], place);
    if (!a.is_empty() && !b.is_empty()) {
      compared_.push_back(text("{} {} {}", written_outwards(a, compared_digits), sign_of(node.joint),
                               written_outwards(b, compared_digits)));
    }
    return comparison(node.joint, a, b);
  }

  Interval parameter(const std::string& name, RowPlace place) {
    if (place.point != nullptr && place.point->table->series("parameters", name))
      return place.point->stretch.is_empty() ? place.point->enclosure(name) : place.point->stretch;
    const auto [known, is_new] = parameters_.try_emplace(place.subject);
    if (is_new) {
      Graph graph = model(place).graph;
      const std::vector<Expr> values = set_values(graph, model(place), {});
      known->second = enclose_constants(graph, values);
    }
    const Interval set = known->second[parameter_index(model(place), name)];
    return set.is_bounded() ? set : unknown;
  }

  Interval formula(const Instruction& node, RowPlace place) {
    Intervals values;
    values.reserve(node.steps.size());
    for (const Step& step : node.steps) {
      const auto operand = [&](int k, std::uint32_t earlier) { return arity(step.op) > k ? values[earlier] : 0.0; };
      if (arity(step.op) > 0) {
        values.push_back(surely(step.op, values[step.a], operand(1, step.b), operand(2, step.c)));
      } else {
        values.push_back(step.op == Op::input ? value(node.operands[step.a], place) : step.bounds);
      }
    }
    return values.back();
  }

  /// Whether it counts for certain, which it does not if its enclosure reaches out of the range or the domain.
  bool counts(const Members& found, const Member& point, RowPlace place) {
    if (!point.belongs || !point.has("proved")) return false;
    if (found.is_complete) return true;
    if (point.table->name == "intervals") return false;
    const auto is_within = [&](const Range& range) {
      const Interval there =
          point.enclosure(model(place).parameters[parameter_index(model(place), range.parameter)].name);
      return !there.is_empty() && Interval(range.lower, range.upper).surrounds(there);
    };
    const auto respects = [&](Expr bound, Joint side, Interval there) {
      const Graph& graph = model(place).graph;
      if (graph[bound].exact) return comparison(side, there, graph.value(bound).value_or(0)) == 1.0;
      return comparison(side, there, value_at(lower(model(place), graph, bound), place, point)) == 1.0;
    };
    return std::ranges::all_of(program_.subjects[place.subject].request->vary, is_within) &&
           std::ranges::all_of(model(place).states, [&](const State& state) {
             const Interval there = point.enclosure(state.name);
             return respects(state.lower, Joint::greater_equal, there) &&
                    respects(state.upper, Joint::less_equal, there);
           });
  }

  Interval count(const Instruction& over, RowPlace place) {
    const Members found = points(over, place);
    if (over.collection->is_curve()) return unknown;
    const auto certain =
        std::ranges::count_if(found.listed, [&](const Member& one) { return counts(found, one, place); });
    return {static_cast<double>(certain),
            found.is_complete ? static_cast<double>(found.listed.size()) : rounding::endless};
  }

  /// One proved exception refutes it; to hold, it needs the complete list.
  Interval all(const Instruction& node, RowPlace place) {
    const Members found = points(node.operands[0], place);
    bool holds = found.is_complete;
    for (const Member& point : found.listed) {
      const Interval there = truth_of(value_at(node.operands[1], place, point));
      if (there == 0.0 && counts(found, point, place)) return 0.0;
      holds = holds && there == 1.0;
    }
    return holds ? 1.0 : unknown;
  }

  Interval least(const Instruction& node, RowPlace place) {
    const Members found = points(node.operands[0], place);
    if (!found.is_complete || found.listed.empty()) return unknown;
    Interval lowest = rounding::endless;
    for (const Member& point : found.listed) {
      lowest = surely(Op::min, lowest, point.belongs ? value_at(node.operands[1], place, point) : unknown);
    }
    return lowest;
  }

  Members points(const Instruction& node, RowPlace place) {
    if (node.action == Action::rows)
      return node.collection->name == "diagram" ? stretches(place) : rows(*node.collection, *results_[place.subject]);
    Members found = points(node.operands[0], place);
    if (node.action == Action::pick) return pick(found, value(node.operands[1], place), place);
    Members kept{.is_complete = found.is_complete};
    for (Member point : found.listed) {
      const Interval test = truth_of(value_at(node.operands[1], place, point));
      point.belongs = point.belongs && test == 1.0;
      if (test != 0.0) kept.listed.push_back(point);
    }
    return kept;
  }

  /// Between the intervals whose counts are proved, nothing is known of stability.
  [[nodiscard]] Members stretches(RowPlace place) const {
    const Result& result = *results_[place.subject];
    const Table *intervals = result.find("intervals"), *points = result.find("points");
    if (intervals == nullptr || intervals->find("proved") == nullptr) return {};
    const Range& range = program_.subjects[place.subject].request->vary[0];
    Members found{.is_complete = true};
    std::optional<double> reached;
    for (std::size_t row = 0; row < intervals->rows; ++row) {
      if (intervals->number("proved", row) != 1) continue;
      const Interval part(intervals->number("proved_from", row), intervals->number("proved_to", row));
      if (reached || part.lower > range.lower)
        found.listed.push_back({points, 0, false, {reached.value_or(range.lower), part.lower}});
      const double stable = intervals->number("stable", row);
      if (stable > 0) found.listed.push_back({points, 0, false, part, 1.0});
      if (stable < intervals->number("equilibria", row)) found.listed.push_back({points, 0, false, part, 0.0});
      reached = part.upper;
    }
    if (reached != range.upper)
      found.listed.push_back({points, 0, false, {reached.value_or(range.lower), range.upper}});
    return found;
  }

  static Members rows(const Collection& collection, const Result& result) {
    const Table* table = result.find(collection.table);
    if (table == nullptr || table->find("proved") == nullptr) return {};
    // The cuts between intervals are not proved to be all needed, so `interval[k]` only names a row.
    const auto is_of_equilibria = [](const std::string& kind) { return lists("fold branch hopf", kind); };
    const bool is_covered =
        table->name == "equilibria" || is_of_equilibria(std::string(collection.name)) ||
        (collection.name == "point" && std::ranges::all_of(table->find("kind")->texts, is_of_equilibria));
    Members found{.is_complete = is_covered && result.attributes.get<std::int64_t>("complete") == 1};
    for (std::size_t row = 0; row < table->rows; ++row) {
      Member point{table, row};
      if (collection.rows == Rows::of_kind && table->text("kind", row) != collection.name) continue;
      if (collection.rows == Rows::stable || collection.rows == Rows::unstable) {
        const Interval stable = point.column("stable");
        if (stable == (collection.rows == Rows::stable ? 0.0 : 1.0)) continue;
        point.belongs = stable.is_point();
      }
      found.listed.push_back(point);
    }
    return found;
  }

  /// The index of an equilibrium is its rank among all that there are. So is that of a special point in a complete
  /// diagram; in any other it only names a row.
  [[nodiscard]] Members pick(const Members& found, Interval index, RowPlace place) const {
    const Interval listed = between(1, static_cast<double>(found.listed.size()));
    if (!index.is_point() || index.lower != std::floor(index.lower) || !listed.contains(index)) return {};
    const auto k = static_cast<std::size_t>(index.lower) - 1;
    const Member& picked = found.listed[k];
    const bool is_ranked = picked.table->name == "equilibria" || found.is_complete;
    if (!picked.has("proved") || (is_ranked && !found.is_complete)) return {};
    for (std::size_t j = 0; j < found.listed.size(); ++j) {
      if (j <= k && !found.listed[j].belongs) return {};
      if (is_ranked && j != k && !precedes(found.listed[std::min(j, k)], found.listed[std::max(j, k)], place))
        return {};
    }
    return {{picked}, found.is_complete};
  }

  /// Special points ascend in the parameter, and equilibria descend in the first state in which they differ.
  [[nodiscard]] bool precedes(const Member& first, const Member& second, RowPlace place) const {
    if (const std::vector<Series> varied = first.table->series("parameters"); !varied.empty()) {
      // Mirror images share their value, and then keep the order of their rows.
      return comparison(Joint::greater, first.enclosure(varied[0].name()), second.enclosure(varied[0].name())) != 1.0;
    }
    for (const State& state : model(place).states) {
      const Interval a = first.enclosure(state.name), b = second.enclosure(state.name);
      if (comparison(Joint::equal, a, b) != 1.0) return comparison(Joint::greater, a, b) == 1.0;
    }
    return false;
  }

  const Program& program_;
  std::span<const Result* const> results_;
  std::map<std::size_t, Intervals> parameters_;
  std::vector<std::string> compared_;
};

}  // namespace

Interval surely(Op op, Interval a, Interval b, Interval c) {
  if (op == Op::select) {
    const Interval test = truth_of(a);
    return test.is_empty() ? unknown : (test == 0.0 ? c : b);
  }
  const Interval value = enclose(op, a, b);
  if (regularity(op, a, b, value) == Regularity::doubtful) return unknown;
  return is_comparison(op) ? truth_of(value) : value;
}

Certainty certify(const Program& program, std::span<const Result* const> results) {
  return Certifier(program, results).run();
}

}  // namespace bifold::claims
