#include "bifold/workflows/compare/compare.hpp"

#include <algorithm>
#include <set>

#include "bifold/core/support/text.hpp"
#include "bifold/results/study/orbit_rows.hpp"
#include "bifold/workflows/compare/tolerances.hpp"

namespace bifold {
namespace {

using namespace comparing;
using Texts = std::vector<std::string>;

std::set<std::string> names_in(const Result& result, std::string_view group) {
  std::set<std::string> names;
  if (const Table* values = result.find("values")) {
    for (const Series& series : values->series(group)) names.insert(series.name());
  }
  return names;
}

/// Those of the first set that the second lacks, as a short list.
std::string only_in(const std::set<std::string>& first, const std::set<std::string>& second) {
  constexpr std::size_t most_named = 6;
  Texts names;
  std::ranges::set_difference(first, second, std::back_inserter(names));
  if (names.size() > most_named) {
    names.resize(most_named);
    names.back() = "...";
  }
  return join(names, ", ");
}

bool are_identical(const Table& a, const Table& b) {
  const auto same_number = [](double x, double y) { return x == y || (std::isnan(x) && std::isnan(y)); };
  return std::ranges::equal(a.columns, b.columns, [&](const Column& x, const Column& y) {
    return x.name == y.name && x.texts == y.texts && std::ranges::equal(x.numbers, y.numbers, same_number);
  });
}

/// The part of a table that does not depend on chance: of extremes not their times, of a family not its member, of
/// an orbit not the point that stands for it.
Table reliable_part(Table table, bool is_diagram) {
  if (table.name == "families") {
    std::erase_if(table.columns, [&](const Column& column) {
      return column.name.starts_with("states/") || (is_diagram && column.name == "description");
    });
  }
  if (table.name != "extremes" && table.name != "points") return table;
  for (Column& column : table.columns) {
    const bool is_place = column.name.starts_with("states/") || column.name.starts_with("quantities/");
    for (std::size_t k = 0; k < column.numbers.size(); ++k) {
      const std::size_t row = k / column.width();
      if (table.text("what", row).starts_with("t_") || (is_place && is_cycle_point(table, row)))
        column.numbers[k] = not_a_number;
    }
  }
  return table;
}

class Comparer {
 public:
  Comparer(const Result& old, const Result& fresh, double rtol, Comparison& comparison)
      : old_(old),
        fresh_(fresh),
        old_replay_(Replay::of(old)),
        fresh_replay_(Replay::of(fresh)),
        tolerances_(old, fresh, old_replay_.get(), rtol),
        comparison_(comparison) {}

  void compare_all() {
    for (const Tolerances::Overlap& range : tolerances_.overlaps()) {
      const std::string name = range.column.substr(range.column.find('/') + 1);
      if (range.is_whole) continue;
      if (!(range.lower < range.upper))
        return report(Change::changed, "", text("the ranges of {} do not overlap", name));
      comparison_.notes.push_back(
          text("The ranges differ; {} is compared from {} to {}.", name, range.lower, range.upper));
    }
    std::set<std::string> done;
    for (const Result* result : {&old_, &fresh_}) {
      for (const Table& table : result->tables) {
        const std::string name = table.name.substr(0, table.name.find('/'));
        if (!done.insert(name).second || !table_schema(name).is_compared) continue;
        if (name == table.name) {
          compare_table(name);
        } else {
          compare_group(name);
        }
      }
    }
  }

 private:
  void report(Change change, const std::string& table, const std::string& description) {
    comparison_.differences.push_back({change, table, description});
  }

  void compare_group(const std::string& name) {
    const bool is_exact = name == "branches" || name == "cycles";
    const CurveSet old{old_.group(name), is_exact ? old_replay_.get() : nullptr};
    const CurveSet fresh{fresh_.group(name), is_exact ? fresh_replay_.get() : nullptr};
    const auto same = [](const Table* a, const Table* b) { return are_identical(*a, *b); };
    if (std::ranges::equal(old.curves, fresh.curves, same)) return;
    (name == "cycles" ? compare_cycles : compare_curves)(old, fresh, tolerances_, comparison_);
  }

  void compare_table(const std::string& name) {
    const Table none{.name = name};
    const Table &old = old_.find(name) != nullptr ? *old_.find(name) : none,
                &fresh = fresh_.find(name) != nullptr ? *fresh_.find(name) : none;
    if (are_identical(old, fresh)) return;
    if (name == "extremes" && !std::ranges::all_of(tolerances_.overlaps(), &Tolerances::Overlap::is_whole)) return;
    if (name == "samples") return compare_samples(old, fresh, tolerances_, comparison_);
    const bool both_have_rows = old.rows > 0 && fresh.rows > 0;
    if (both_have_rows) compare_columns(old, fresh);
    if (name == "intervals") {
      compare_intervals(old, fresh);
    } else if (name == "values" && both_have_rows) {
      compare_values(old, fresh);
    } else if (name == "trajectory" && both_have_rows) {
      compare_courses({{&old}, old_replay_.get()}, {{&fresh}, fresh_replay_.get()}, tolerances_, comparison_);
    } else {
      const bool is_diagram = old_.command() == "diagram";
      compare_rows(reliable_part(old, is_diagram), reliable_part(fresh, is_diagram), tolerances_, comparison_);
    }
  }

  void compare_columns(const Table& old, const Table& fresh) {
    const auto names = [](const Table& table) {
      std::set<std::string> all;
      for (const Column& column : table.columns) {
        if (role_of(column) != Role::incidental) all.insert(column.name);
      }
      return all;
    };
    for (const auto& [side, lone] :
         {std::pair{"old", only_in(names(old), names(fresh))}, std::pair{"new", only_in(names(fresh), names(old))}}) {
      if (!lone.empty()) comparison_.notes.push_back(text("Only the {} table '{}' has {}.", side, old.name, lone));
    }
  }

  /// Each by itself. The set value of a varied parameter means nothing, and elsewhere initial values are only hints.
  void compare_values(const Table& old, const Table& fresh) {
    const Texts& varied = old_.attributes.get<Texts>("varied");
    const bool start_counts = old_.command() == "simulate" || old_.command() == "info";
    for (const Column& column : old.columns) {
      const Column* other = fresh.find(column.name);
      if (column.is_text || other == nullptr || other->is_text || other->extents != column.extents) continue;
      if (column.name.starts_with("states/") && !start_counts) continue;
      if (!varied.empty() && column.name == "parameters/" + varied.front()) continue;
      std::optional<Mismatch> worst;
      for (std::size_t k = 0; k < column.width(); ++k) {
        keep_worst(worst, tolerances_.mismatch({&column, k}, column.at(0, k), other->at(0, k)));
      }
      if (worst)
        report(Change::changed, old.name, column.name.substr(0, column.name.find('/')) + ": " + written(*worst));
    }
  }

  /// The counts are step functions of the parameter, whose steps may lie apart by the tolerance.
  void compare_intervals(const Table& old, const Table& fresh) {
    if (tolerances_.overlaps().empty()) return;
    const Tolerances::Overlap& range = tolerances_.overlaps().front();
    const std::string& column = range.column;
    for (std::size_t i = 0; i < old.rows; ++i) {
      for (std::size_t j = 0; j < fresh.rows; ++j) {
        const double lower = std::max(old.number("lower", i), fresh.number("lower", j));
        const double upper = std::min(old.number("upper", i), fresh.number("upper", j));
        const auto counts = [](Row row) {
          return text("{} ({} stable)", row.number("equilibria"), row.number("stable"));
        };
        const std::string before = counts({&old, i}), after = counts({&fresh, j});
        if (!(upper - lower > 2 * tolerances_.allowed(column, range.lower, range.upper)) || before == after) continue;
        report(old.number("equilibria", i) == fresh.number("equilibria", j) ? Change::stability : Change::changed,
               old.name,
               text("equilibria {} -> {} for {} from {:.9g} to {:.9g}", before, after,
                    column.substr(column.find('/') + 1), lower, upper));
      }
    }
  }

  const Result &old_, &fresh_;
  std::unique_ptr<Replay> old_replay_, fresh_replay_;
  Tolerances tolerances_;
  Comparison& comparison_;
};

}  // namespace

Comparison compare(const Result& old, const Result& fresh, double rtol) {
  Comparison comparison{.partial = old.partial() || fresh.partial()};
  const auto check = [&](std::string_view what, const std::string& before, const std::string& after) {
    if (before == after) return;
    comparison.differences.push_back({Change::changed, "", text("{} '{}' -> '{}'", what, before, after)});
  };
  check("the command", old.command(), fresh.command());
  check("the varied parameters", join(old.attributes.get<Texts>("varied"), ", "),
        join(fresh.attributes.get<Texts>("varied"), ", "));
  const auto before = names_in(old, "states"), after = names_in(fresh, "states");
  check("the states", only_in(before, after), only_in(after, before));
  if (!comparison.differences.empty()) return comparison;

  if (old.partial() != fresh.partial()) {
    comparison.differences.push_back(
        {Change::partial, "", text("only the {} result is partial", old.partial() ? "old" : "new")});
  } else if (old.partial()) {
    comparison.notes.emplace_back("Both results are partial; only what they found is compared.");
  }
  Comparer(old, fresh, rtol, comparison).compare_all();
  return comparison;
}

}  // namespace bifold
