#include <map>

#include "bifold/equilibria/atlas.hpp"
#include "bifold/equilibria/slice.hpp"
#include "bifold/study/columns.hpp"
#include "bifold/study/commands.hpp"
#include "bifold/study/tabulate.hpp"
#include "bifold/support/text.hpp"

namespace bifold {
namespace {

Table points_table(Field& field, const std::vector<SpecialPoint>& points) {
  Table table{.name = "points", .rows = points.size()};
  add_each_text(table, "kind", points, [](const SpecialPoint& point) { return name_of(point.kind); });
  std::map<PointKind, int> counts;
  add_each_text(table, "label", points,
                [&](const SpecialPoint& point) { return text("{}[{}]", name_of(point.kind), ++counts[point.kind]); });
  std::ranges::move(equilibrium_table("", field, points).columns, std::back_inserter(table.columns));
  add_each(table, "error", points, &SpecialPoint::error);
  add_each(table, "frequency", points, &SpecialPoint::frequency);
  add_each_text(table, "criticality", points, &SpecialPoint::criticality);
  add_each_text(table, "type", points, &SpecialPoint::type);
  std::map<std::string, std::vector<double>> coefficients;
  for (std::size_t row = 0; row < points.size(); ++row) {
    for (const auto& [name, value] : points[row].coefficients) {
      coefficients.try_emplace(name, points.size(), not_a_number).first->second[row] = value;
    }
  }
  for (auto& [name, values] : coefficients) table.add("coefficients/" + name, std::move(values));
  return table;
}

Table branch_table(std::string name, Field& field, const Branch& branch) {
  Table table = equilibrium_table(std::move(name), field, branch.rows);
  add_each(table, "point", branch.rows, [](const BranchRow& row) { return row.special + 1; });
  add_each(table, "corner", branch.rows, &BranchRow::corner);
  const auto& [first, last] = branch.ends;
  table.attributes["ends"] = std::vector<std::string>{name_of(first.reason), name_of(last.reason)};
  table.attributes["end_notes"] = std::vector{first.note, last.note};
  return table;
}

Table intervals_table(const std::vector<Interval>& intervals) {
  Table table{.name = "intervals", .rows = intervals.size()};
  add_each(table, "lower", intervals, &Interval::lower);
  add_each(table, "upper", intervals, &Interval::upper);
  add_each(table, "equilibria", intervals, &Interval::equilibria);
  add_each(table, "stable", intervals, &Interval::stable);
  return table;
}

Table mark_values(Field& field, Diagram& diagram, const std::vector<Mark>& marks) {
  std::vector<Equilibrium> equilibria;
  std::vector<double> branches;
  for (const Mark& mark : marks) {
    for (auto& [branch, equilibrium] : mark_value(field, diagram, mark.value)) {
      branches.push_back(static_cast<double>(branch + 1));
      equilibria.push_back(std::move(equilibrium));
    }
  }
  Table table = equilibrium_table("at", field, equilibria);
  table.add("branch", std::move(branches));
  return table;
}

}  // namespace

void run_diagram(Field& field, const Request& request, Result& result) {
  Diagram diagram = request.from_init ? diagram_from_init(field) : full_diagram(field);
  Table marked = mark_values(field, diagram, request.at);
  result.tables.push_back(points_table(field, diagram.points));
  for (std::size_t b = 0; b < diagram.branches.size(); ++b) {
    result.tables.push_back(branch_table(text("branches/{}", b + 1), field, diagram.branches[b]));
  }
  result.tables.push_back(intervals_table(count_equilibria(field, diagram)));
  if (!request.at.empty()) result.tables.push_back(std::move(marked));
  add_families(result, field, diagram.families);
  add_remarks(result, diagram.remarks);
}

}  // namespace bifold
