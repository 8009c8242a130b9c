#include "bifold/dynamics/epidemic/closed.hpp"

#include "bifold/dynamics/branches/branch_set.hpp"
#include "bifold/dynamics/stability/flow.hpp"

namespace bifold {

bool add_disease_free_branch(VectorField& field, const Epidemic& epidemic, std::span<const Section> sections,
                             Diagram& diagram) {
  const auto is_free = [&](const Continuum& family) { return family.member(epidemic.infected).isZero(0); };
  if (!epidemic.pinned.equations || diagram.families.empty() || !std::ranges::all_of(diagram.families, is_free))
    return false;
  if (std::ssize(epidemic.pinned.equations->varied()) != field.unknowns() - field.states()) return false;
  // The Jacobian is block-triangular there, so the eigenvalues of the infection are the model's own.
  VectorField pinned(*epidemic.pinned.equations, field.parameters(), field.spans());
  FlowStability of_pinned(pinned), flow(field);
  Diagram free = diagram_from_init(of_pinned, sections);
  if (free.remarks.partial || free.branches.empty() || !free.branches[0].rows[0].y(epidemic.infected).isZero(0))
    return false;
  const auto renew = [&](auto& item) {
    field.linearise(item.y);
    flow.spectrum(item.spectrum, tolerance::exact);
  };
  const auto first = static_cast<int>(diagram.points.size());
  for (SpecialPoint& point : free.points) {
    renew(point);
    point.type = PointType::degenerate;
    point.criticality = Criticality::degenerate;
    point.coefficients.clear();
    diagram.points.push_back(std::move(point));
  }
  for (Branch& branch : free.branches) {
    for (PathRow& row : branch.rows) {
      renew(row);
      row.special += row.special < 0 ? 0 : first;
    }
    diagram.branches.push_back(std::move(branch));
  }
  sort_points(diagram, field.states());
  diagram.remarks.note(
      "The population is closed, so every state without infection is at rest. The branch is that of the one which "
      "'init' gives, as for R0.");
  return true;
}

}  // namespace bifold
