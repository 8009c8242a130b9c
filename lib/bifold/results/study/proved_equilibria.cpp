#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/proof/census.hpp"
#include "bifold/dynamics/search/equilibria.hpp"
#include "bifold/dynamics/search/polish.hpp"
#include "bifold/dynamics/stability/flow.hpp"
#include "bifold/results/study/columns.hpp"
#include "bifold/results/study/commands.hpp"
#include "bifold/results/study/tabulate.hpp"

namespace bifold {
namespace {

using Sentences = std::vector<std::string>;

struct Row : Equilibrium {
  const Census::Equilibrium* proof = nullptr;

  [[nodiscard]] bool has_proved_stability() const { return proof != nullptr && proof->unstable; }
};

std::vector<double> numbers_of(const Vector& v) { return {v.data(), v.data() + v.size()}; }

/// The rows that were found, less those outside the domain, and with those that the proof has added.
std::vector<Row> reconcile(VectorField& field, const Equilibria& found, const Census& census, Sentences& sentences) {
  std::vector<Row> rows;
  std::vector<bool> is_listed(census.equilibria.size(), false);
  const auto add = [&](Row row, std::size_t entry) {
    row.proof = &census.equilibria[entry];
    is_listed[entry] = true;
    for (Index i = 0; i < field.states(); ++i) {
      const Interval side = row.proof->enclosure[i];
      row.y[i] = std::clamp(row.y[i], side.lower, side.upper);
    }
    return row;
  };
  for (std::size_t c = 0; c < found.isolated.size(); ++c) {
    const auto [entry, is_outside] = census.verdicts[c];
    if (is_outside) {
      sentences.push_back(text("The equilibrium at {} lies just outside the domain, and is left out.",
                               field.describe(found.isolated[c].y)));
    } else if (!entry) {
      rows.push_back({found.isolated[c]});
    } else if (!is_listed[*entry]) {
      rows.push_back(add({found.isolated[c]}, *entry));
    }
  }
  for (std::size_t entry = 0; entry < is_listed.size(); ++entry) {
    if (is_listed[entry]) continue;
    Row row{{.y = field.start(), .error = epsilon}};
    for (Index i = 0; i < field.states(); ++i) {
      const Interval side = census.equilibria[entry].enclosure[i];
      row.y[i] = side.contains(0.0) ? 0 : side.middle();
      row.error = std::max(row.error, side.width() / std::max(side.magnitude(), field.floor()[i]));
    }
    FlowStability flow(field);
    add_spectrum(flow, row, true);
    sentences.push_back(
        text("The proof found the equilibrium at {}, which the search had missed.", field.describe(row.y)));
    const auto next = std::ranges::find_if(rows, [&](const Row& other) {
      return std::ranges::lexicographical_compare(numbers_of(other.y), numbers_of(row.y));
    });
    rows.insert(next, add(row, entry));
  }
  return rows;
}

Table tabulate(VectorField& field, const std::vector<Row>& rows) {
  Table table = equilibrium_table("equilibria", field, rows);
  for (Column& column : table.columns) {
    for (std::size_t row = 0; row < rows.size(); ++row) {
      if (!rows[row].has_proved_stability()) continue;
      if (column.name == "stable") column.numbers[row] = rows[row].proof->unstable == 0 ? 1 : 0;
      if (column.name == "unstable") column.numbers[row] = *rows[row].proof->unstable;
    }
  }
  add_each(table, "proved", rows, [](const Row& row) { return row.proof != nullptr; });
  add_each(table, "stability_proved", rows, &Row::has_proved_stability);
  const std::vector<std::string> names = members(field.equations().model().states, &State::name);
  for (const auto end : {&Interval::lower, &Interval::upper}) {
    add_group(table, end == &Interval::lower ? "lower" : "upper", names, [&](std::size_t row, std::size_t i) {
      return rows[row].proof != nullptr ? rows[row].proof->enclosure[i].*end + 0.0 : not_a_number;
    });
  }
  return table;
}

/// With few digits, and rounded outwards.
std::string written(const Intervals& box, const VectorField& field) {
  constexpr std::size_t most_named = 12;
  const auto below = [](double x) { return x == 0 ? 0.0 : x - 1e-6 * std::abs(x); };
  Sentences sides;
  for (std::size_t i = 0; i < std::min(box.size(), most_named); ++i) {
    const auto end = [&](double x, double outer) {
      const std::string plain = text("{:.7g}", x + 0.0);
      return x == std::trunc(x) && std::abs(x) < 1e7 ? plain : text("{:.7g}", outer);
    };
    sides.push_back(text("{} in [{}, {}]", field.name(static_cast<Index>(i)), end(box[i].lower, below(box[i].lower)),
                         end(box[i].upper, -below(-box[i].upper))));
  }
  return join(sides, ", ") + (box.size() > most_named ? ", ..." : "");
}

void describe_gaps(const std::vector<Row>& rows, const Census& census, const VectorField& field, Sentences& sentences) {
  Sentences unproved, undecided;
  for (std::size_t row = 0; row < rows.size(); ++row) {
    if (!rows[row].has_proved_stability())
      (rows[row].proof != nullptr ? undecided : unproved).push_back(text("#{}", row + 1));
  }
  if (!unproved.empty() && census.obstacle.empty()) {
    sentences.push_back(
        text("Not proved: {}. A proof needs smooth rates and a regular Jacobian, and on the edge of the "
             "domain an exact reason to lie there.",
             join(unproved, ", ")));
  }
  if (!undecided.empty()) {
    sentences.push_back(
        text("Not proved: the stability of {}; an eigenvalue is too near the imaginary axis.", join(undecided, ", ")));
  }
  if (!census.obstacle.empty()) {
    sentences.push_back(text("Not proved: {}, because {}.",
                             census.equilibria.empty() ? "anything" : "that there is no other equilibrium",
                             census.obstacle));
  } else if (!census.remainder.empty()) {
    sentences.push_back(text("Not proved: that there is no other equilibrium{}. It is proved that any other has {}.",
                             census.is_out_of_work ? " (the budget ran out; a smaller 'domain' may help)" : "",
                             written(census.remainder, field)));
  }
}

}  // namespace

void run_proved_equilibria(VectorField& field, const Request& request, std::span<const Assignment> assignments,
                           Result& result) {
  FlowStability flow(field);
  Equilibria found = find_equilibria(flow);
  CensusPlan plan{.scales = numbers_of(field.floor()), .effort = found.families.empty() ? 1 : 0.05};
  for (const Equilibrium& equilibrium : found.isolated) plan.candidates.push_back(numbers_of(equilibrium.y));
  const Census census = take_census(rigorous_model(field.equations(), assignments, &request.overrides), plan);

  Sentences sentences;
  std::vector<Row> rows = reconcile(field, found, census, sentences);
  // In floating point 1/(1 + 1/x) is 0 at x = 0, where the proof holds it undefined. Such a row is not overruled.
  const bool is_complete = census.remainder.empty() && found.families.empty() &&
                           std::ranges::all_of(rows, [](const Row& row) { return row.proof != nullptr; });
  if (census.remainder.empty() && !is_complete) {
    sentences.emplace_back(
        "Proved: apart from the proved rows, there is no equilibrium at which the rates are defined.");
  }
  if (is_complete) {
    found.remarks = {};
    sentences.push_back(rows.empty() ? "Proved: the domain holds no equilibrium."
                                     : text("Proved: the domain holds exactly {} equilibri{}.", rows.size(),
                                            rows.size() == 1 ? "um" : "a"));
  }
  describe_gaps(rows, census, field, sentences);
  result.tables.push_back(tabulate(field, rows));
  add_families(result, field, found.families);
  add_remarks(result, found.remarks);
  result.attributes["complete"] = std::int64_t{is_complete ? 1 : 0};
  result.attributes["proof"] = std::move(sentences);
}

}  // namespace bifold
