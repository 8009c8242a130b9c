#include <map>

#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/branches/branch_set.hpp"
#include "bifold/dynamics/branches/open_ends.hpp"
#include "bifold/dynamics/branches/slice.hpp"
#include "bifold/dynamics/curves/curve.hpp"
#include "bifold/dynamics/curves/plane.hpp"
#include "bifold/dynamics/curves/regions.hpp"
#include "bifold/dynamics/cycles/family.hpp"
#include "bifold/dynamics/epidemic/closed.hpp"
#include "bifold/dynamics/stability/flow.hpp"
#include "bifold/results/study/columns.hpp"
#include "bifold/results/study/commands.hpp"
#include "bifold/results/study/cycles.hpp"
#include "bifold/results/study/run.hpp"
#include "bifold/results/study/tabulate.hpp"

namespace bifold {
namespace {

Table points_table(VectorField& field, const std::vector<SpecialPoint>& points) {
  Table table{.name = "points", .rows = points.size()};
  add_each_text(table, "kind", points, [](const SpecialPoint& point) { return name_of(point.kind); });
  std::map<PointKind, int> counts;
  add_each_text(table, "label", points,
                [&](const SpecialPoint& point) { return text("{}[{}]", name_of(point.kind), ++counts[point.kind]); });
  std::ranges::move(equilibrium_table("", field, points).columns, std::back_inserter(table.columns));
  add_each(table, "frequency", points, &SpecialPoint::frequency);
  for (const auto& [name, member] :
       {std::pair("second_frequency", &SpecialPoint::second_frequency), std::pair("period", &SpecialPoint::period)}) {
    if (std::ranges::any_of(points, [member = member](const SpecialPoint& point) { return point.*member > 0; }))
      add_each(table, name, points, member);
  }
  add_each_text(table, "criticality", points, [](const SpecialPoint& point) { return name_of(point.criticality); });
  add_each_text(table, "type", points, [](const SpecialPoint& point) { return name_of(point.type); });
  std::map<std::string, std::vector<double>> coefficients;
  for (std::size_t row = 0; row < points.size(); ++row) {
    for (const auto& [name, value] : points[row].coefficients) {
      coefficients.try_emplace(name, points.size(), not_a_number).first->second[row] = value;
    }
  }
  for (auto& [name, values] : coefficients) table.add("coefficients/" + name, std::move(values));
  return table;
}

/// Of a branch or a curve.

Table path_table(const std::string& name, VectorField& field, const Path& path) {
  Table table = equilibrium_table(name, field, path.rows);
  add_each(table, "point", path.rows, [](const PathRow& row) { return row.special + 1; });
  add_each(table, "corner", path.rows, &PathRow::corner);
  const auto& [first, last] = path.ends;
  table.attributes["ends"] = std::vector<std::string>{name_of(first.reason), name_of(last.reason)};
  table.attributes["end_notes"] = std::vector{first.note, last.note};
  return table;
}

void add_curve_columns(Table& table, const VectorField& field, const std::vector<PathRow>& rows) {
  add_each(table, "frequency", rows,
           [m = field.unknowns()](const PathRow& row) { return row.y.size() > m ? row.y[m] : not_a_number; });
  add_each(table, "coefficient", rows, &PathRow::coefficient);
}

Table curve_table(const std::string& name, VectorField& field, const Curve& curve) {
  Table table = path_table(name, field, curve);
  add_curve_columns(table, field, curve.rows);
  table.attributes["kind"] = name_of(curve.kind);
  if (curve.type != PointType::none) table.attributes["type"] = name_of(curve.type);
  return table;
}

Table regions_table(const VectorField& field, const std::vector<Region>& regions) {
  std::array<std::vector<double>, 4> columns;
  for (std::size_t r = 0; r < regions.size(); ++r) {
    for (const auto [first, second] : regions[r].outline) {
      for (std::size_t c = 0; const double value : {static_cast<double>(r + 1), regions[r].stable, first, second}) {
        columns[c++].push_back(value);
      }
    }
  }
  Table table{.name = "regions", .rows = columns[0].size()};
  table.add("region", std::move(columns[0]));
  table.add("stable_count", std::move(columns[1]));
  for (Index k = 0; k < 2; ++k) table.add("parameters/" + field.name(field.states() + k), std::move(columns[2 + k]));
  return table;
}

Table intervals_table(const std::vector<Stretch>& intervals) {
  Table table{.name = "intervals", .rows = intervals.size()};
  add_each(table, "lower", intervals, &Stretch::lower);
  add_each(table, "upper", intervals, &Stretch::upper);
  add_each(table, "equilibria", intervals, &Stretch::equilibria);
  add_each(table, "stable", intervals, &Stretch::stable);
  return table;
}

std::vector<Section> sections_of(const VectorField& field, const std::vector<Mark>& marks) {
  std::vector<Section> sections;
  for (const Mark& mark : marks) {
    const bool is_first = parameter_index(field.equations().model(), mark.parameter) == field.equations().varied()[0];
    sections.push_back({field.states() + (is_first ? 0 : 1), mark.value});
  }
  return sections;
}

/// The rows of some paths at each section in turn, and the number of the path of each.
template <typename Paths>
std::pair<std::vector<PathRow>, std::vector<double>> rows_at(const Paths& paths, std::span<const Section> sections) {
  std::vector<PathRow> rows;
  std::vector<double> numbers;
  for (const Section& section : sections) {
    for (std::size_t k = 0; k < paths.size(); ++k) {
      const std::span all(paths[k].rows);
      std::ranges::copy_if(all.subspan(paths[k].ends[0].reason == End::closed ? 1 : 0), std::back_inserter(rows),
                           [&](const PathRow& row) { return row.is_marked && section.holds(row); });
      numbers.resize(rows.size(), static_cast<double>(k + 1));
    }
  }
  return {std::move(rows), std::move(numbers)};
}

Table marked_branches(VectorField& field, const Diagram& diagram, std::span<const Section> sections) {
  auto [rows, numbers] = rows_at(diagram.branches, sections);
  Table table = equilibrium_table("at", field, rows);
  table.add("branch", std::move(numbers));
  return table;
}

Table marked_curves(VectorField& field, const Diagram& diagram, std::span<const Section> sections) {
  auto [rows, numbers] = rows_at(diagram.curves, sections);
  Table table = equilibrium_table("curves_at", field, rows);
  add_curve_columns(table, field, rows);
  table.add("curve", numbers);
  add_each_text(table, "kind", numbers,
                [&](double number) { return name_of(diagram.curves[std::lround(number) - 1].kind); });
  return table;
}

VectorField slice_of(VectorField& field, const Equations& slice, Remarks& remarks) {
  const Index q = field.unknowns() - 1;
  std::vector<double> parameters = field.parameters();
  double& value = parameters[field.equations().varied()[1]];
  if (value != field.start()[q]) {
    remarks.note(text("{} = {:.9g} lies outside its range, so the branches are at {:.9g}.", field.name(q), value,
                      field.start()[q]));
  }
  value = field.start()[q];
  VectorField line(slice, std::move(parameters), {field.spans()[0]});
  const Index p = field.states();
  const Box& box = field.box(field.start());
  if (box.lower[p] != line.spans()[0].lower) line.stop_short_of_zero(p, box.lower[p]);
  if (box.upper[p] != line.spans()[0].upper) line.stop_short_of_zero(p, box.upper[p]);
  return line;
}

/// False, with nothing added to the result, if an end of a range had to be opened and all is to be done again.
bool try_diagram(VectorField& field, const Equations* slice, const Epidemic* epidemic, const Request& request,
                 const Omissions& omitted, std::span<const Vector> seeds, Remarks& remarks, Result& result) {
  std::optional<VectorField> sliced;
  VectorField& line = slice != nullptr ? sliced.emplace(slice_of(field, *slice, remarks)) : field;
  const std::vector<Section> sections = sections_of(field, request.at);
  std::vector<Section> marks = sections;
  std::erase_if(marks, [&](const Section& section) { return section.unknown != field.states(); });
  FlowStability flow(line);
  Diagram diagram = request.from_init ? diagram_from_init(flow, marks) : full_diagram(flow, marks, seeds);
  if (!diagram.families.empty() && !(epidemic != nullptr && add_disease_free_branch(line, *epidemic, marks, diagram))) {
    diagram.remarks.fail("The model has a continuum of equilibria at each value of the parameter, which is no branch.");
  }
  const auto must_repeat = [&] {
    const bool marks_zero = std::ranges::count(request.at, 0.0, &Mark::value) > 0;
    return !marks_zero && !must_stop() && open_degenerate_ends(field, diagram, remarks);
  };
  if (must_repeat()) return false;
  std::vector<Table> further;

  if (!omitted.intervals) further.push_back(intervals_table(count_equilibria(line, diagram)));
  if (request.cycles) add_cycles(line, diagram, marks);
  if (slice != nullptr) extend_to_plane(field, diagram, sections);
  if (slice != nullptr && must_repeat()) return false;
  if (!sections.empty()) further.push_back(marked_branches(field, diagram, marks));
  if (slice != nullptr) {
    if (!sections.empty()) further.push_back(marked_curves(field, diagram, sections));
    if (!omitted.regions && !request.from_init && field.states() <= most_dense_states && !diagram.remarks.partial) {
      further.push_back(regions_table(field, count_regions(field, diagram)));
    }
  }

  result.tables.push_back(points_table(field, diagram.points));
  for (std::size_t b = 0; b < diagram.branches.size() && !omitted.branches; ++b) {
    result.tables.push_back(path_table(text("branches/{}", b + 1), field, diagram.branches[b]));
  }
  for (std::size_t c = 0; c < diagram.curves.size(); ++c) {
    result.tables.push_back(curve_table(text("curves/{}", c + 1), field, diagram.curves[c]));
  }
  if (request.cycles)
    std::ranges::move(cycle_tables(line, diagram, !marks.empty(), omitted), std::back_inserter(result.tables));
  std::ranges::move(further, std::back_inserter(result.tables));
  add_families(result, field, diagram.families);
  add_remarks(result, remarks);
  add_remarks(result, diagram.remarks);
  return true;
}

}  // namespace

void run_diagram(VectorField& field, const Equations* slice, const Epidemic* epidemic, const Request& request,
                 const Omissions& omitted, std::span<const Vector> seeds, Result& result) {
  Remarks remarks;
  // Each end is opened at most once.
  for (bool is_done = false; !is_done;)
    is_done = try_diagram(field, slice, epidemic, request, omitted, seeds, remarks, result);
}

}  // namespace bifold
