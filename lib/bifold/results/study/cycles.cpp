#include "bifold/results/study/cycles.hpp"

#include <unordered_map>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/cycles/orbit.hpp"
#include "bifold/dynamics/cycles/reduced_field.hpp"
#include "bifold/results/study/columns.hpp"
#include "bifold/results/study/run.hpp"

namespace bifold {
namespace {

/// Reads the states, and after them the quantities, along orbits.
class Reader {
 public:
  Reader(VectorField& field, const Diagram& diagram)
      : field_(field),
        states_(members(field.equations().model().states, &State::name)),
        quantities_(members(field.equations().model().quantities, &Quantity::name)),
        values_(states_.size() + quantities_.size()) {
    motions_.reserve(diagram.cycles.size());
    for (const CycleFamily& family : diagram.cycles) {
      ReducedField& reduced = motions_.emplace_back(field, family.rest);
      for (const PathRow& row : family.rows) motion_of_[&row] = &reduced;
    }
  }

  [[nodiscard]] Orbit orbit_of(const PathRow& row) const { return {motions_[0].size(), row.y}; }

  const Vector& at(const PathRow& row, double time, bool with_quantities = true) {
    orbit_of(row).at(time, x_);
    return read(row, x_.data(), with_quantities);
  }

  const Vector& read(const PathRow& row, const double* x, bool with_quantities = true) {
    const Vector& whole = motion_of_[&row]->whole(x, row.y[Orbit::parameter]);
    values_.head(states_.size()) = whole.head(states_.size());
    if (with_quantities) field_.quantities(whole, entries(values_).subspan(states_.size()));
    return values_;
  }

  /// The least values, and then the greatest.
  Vector extremes(const PathRow& row) {
    const Orbit orbit = orbit_of(row);
    Matrix samples(values_.size(), orbit.nodes.cols());
    for (Index node = 0; node < samples.cols(); ++node) samples.col(node) = read(row, orbit.nodes.col(node).data());
    Vector found(2 * values_.size());
    for (Index k = 0; k < found.size(); ++k) {
      const Index i = k % values_.size();
      const double sign = k < values_.size() ? -1 : 1;
      Index node = 0;
      const double sampled = (sign * samples.row(i)).maxCoeff(&node);
      const auto height = [&](double time) { return sign * at(row, time, i >= std::ssize(states_))[i]; };
      found[k] = sign * std::max(sampled, orbit.peak_near(node, height).second) + 0.0;
    }
    return found;
  }

  /// Adds the groups of the states and the quantities, from a column of `values` for each row.
  void add(Table& table, const char* of_states, const char* of_quantities,
           const Eigen::Ref<const Matrix>& values) const {
    add_group(table, of_states, states_, [&](std::size_t row, std::size_t k) { return values(k, row); });
    if (values.rows() == std::ssize(states_)) return;
    add_group(table, of_quantities, quantities_,
              [&](std::size_t row, std::size_t k) { return values(states_.size() + k, row); });
  }

  [[nodiscard]] Index states() const { return std::ssize(states_); }
  [[nodiscard]] Index size() const { return values_.size(); }
  [[nodiscard]] const std::string& parameter() const { return field_.name(states()); }

 private:
  VectorField& field_;
  std::vector<ReducedField> motions_;
  std::unordered_map<const PathRow*, ReducedField*> motion_of_;
  std::vector<std::string> states_, quantities_;
  Vector x_, values_;
};

void add_multipliers(Table& table, std::span<const PathRow* const> rows) {
  std::size_t width = 1;
  for (const PathRow* row : rows) width = std::max(width, row->spectrum.eigenvalues.size());
  std::vector<double> real(rows.size() * width, not_a_number), imag = real, exponents = real;
  for (std::size_t r = 0; r < rows.size(); ++r) {
    if (rows[r]->spectrum.failed) continue;
    for (std::size_t place = r * width; const Eigenvalue& logarithm : rows[r]->spectrum.eigenvalues) {
      const double modulus = std::exp(logarithm.value.real()), sine = std::sin(logarithm.value.imag());
      real[place] = modulus * std::cos(logarithm.value.imag());
      imag[place] = std::abs(sine) < tolerance::rounding ? 0 : modulus * sine;
      exponents[place++] = logarithm.value.real() / rows[r]->y[Orbit::period];
    }
  }
  const Extent extent{1, static_cast<std::int64_t>(width)};
  table.add("multipliers/real", std::move(real), {extent});
  table.add("multipliers/imag", std::move(imag), {extent});
  table.add("exponents", std::move(exponents), {extent});
  add_each(table, "multiplier_error", rows, [](const PathRow* row) { return row->trivial_error; });
  add_each(table, "stable", rows, [](const PathRow* row) {
    const std::optional<bool> stable = row->spectrum.stable();
    const bool is_known = stable && !row->spectrum.failed && (row->special < 0 || !*stable);
    return is_known ? static_cast<double>(*stable) : not_a_number;
  });
  add_each(table, "unstable", rows,
           [](const PathRow* row) { return row->spectrum.failed ? not_a_number : row->spectrum.unstable(); });
}

Table summary_table(std::string name, Reader& reader, std::span<const PathRow* const> rows) {
  Table table{.name = std::move(name), .rows = rows.size()};
  add_each(table, "parameters/" + reader.parameter(), rows,
           [](const PathRow* row) { return row->y[Orbit::parameter]; });
  add_each(table, "period", rows, [](const PathRow* row) { return row->y[Orbit::period]; });
  Matrix extremes(2 * reader.size(), rows.size());
  for (std::size_t r = 0; r < rows.size(); ++r) extremes.col(r) = reader.extremes(*rows[r]);
  reader.add(table, "min", "min", extremes.topRows(reader.size()));
  reader.add(table, "max", "max", extremes.bottomRows(reader.size()));
  add_multipliers(table, rows);
  return table;
}

/// Each orbit at time 0 and at its collocation points.
Table orbits_table(std::string name, Reader& reader, const std::vector<PathRow>& rows) {
  std::vector<double> numbers, times, states;
  for (std::size_t r = 0; r < rows.size(); ++r) {
    const Orbit orbit = reader.orbit_of(rows[r]);
    for (Index node = 0; node < orbit.nodes.cols(); ++node) {
      if (node > 0 && node % Scheme::nodes == 0) continue;
      times.push_back(orbit.time_of(node) * rows[r].y[Orbit::period]);
      std::copy_n(reader.read(rows[r], orbit.nodes.col(node).data(), false).data(), reader.states(),
                  std::back_inserter(states));
    }
    numbers.resize(times.size(), static_cast<double>(r + 1));
  }
  const Eigen::Map<const Matrix> values(states.data(), reader.states(), std::ssize(times));
  Table table{.name = std::move(name), .rows = times.size()};
  table.add("orbit", std::move(numbers));
  table.add("t", std::move(times));
  reader.add(table, "states", "quantities", values);
  return table;
}

/// One period, at times that crowd where the mesh does.
Table course_table(std::string name, Reader& reader, const PathRow& row) {
  const Orbit orbit = reader.orbit_of(row);
  const Index parts = std::max<Index>(8, 256 / orbit.intervals);
  std::vector<double> times;
  Matrix values(reader.size(), orbit.intervals * parts + 1);
  for (Index k = 0; k < values.cols(); ++k) {
    const Index j = std::min(k / parts, orbit.intervals - 1);
    const double time =
        orbit.start(j) + orbit.width(j) * static_cast<double>(k - j * parts) / static_cast<double>(parts);
    values.col(k) = reader.at(row, time);
    times.push_back(time * row.y[Orbit::period]);
  }
  Table table{.name = std::move(name), .rows = times.size()};
  table.add("t", std::move(times));
  reader.add(table, "states", "quantities", values);
  return table;
}

}  // namespace

std::vector<Table> cycle_tables(VectorField& field, const Diagram& diagram, bool has_marks, const Omissions& omitted) {
  const std::vector<CycleFamily>& families = diagram.cycles;
  Reader reader(field, diagram);
  std::vector<Table> tables;
  std::vector<const PathRow*> marked;
  std::vector<double> marked_families;
  for (std::size_t f = 0; f < families.size(); ++f) {
    const CycleFamily& family = families[f];
    std::vector<const PathRow*> rows;
    for (const PathRow& row : family.rows) {
      rows.push_back(&row);
      if (row.is_marked) marked.push_back(&row);
    }
    marked_families.resize(marked.size(), static_cast<double>(f + 1));
    if (omitted.cycles) continue;
    Table& table = tables.emplace_back(summary_table(text("cycles/{}", f + 1), reader, rows));
    add_each(table, "point", rows, [](const PathRow* row) { return row->special + 1; });
    add_each(table, "marked", rows, [](const PathRow* row) { return row->is_marked; });
    table.attributes["ends"] = std::vector<std::string>{name_of(family.ends[0].reason), name_of(family.ends[1].reason)};
    table.attributes["end_notes"] = std::vector{family.ends[0].note, family.ends[1].note};
    if (family.limit != LimitKind::none) {
      table.attributes["limit"] = name_of(family.limit);
      table.attributes["limit_parameter"] = family.limit_parameter;
    }
    if (!omitted.orbits) tables.push_back(orbits_table(text("orbits/{}", f + 1), reader, family.rows));
  }
  if (has_marks)
    tables.emplace_back(summary_table("cycles_at", reader, marked)).add("family", std::move(marked_families));
  for (std::size_t k = 0; k < marked.size() && !omitted.orbits; ++k)
    tables.push_back(course_table(text("orbits_at/{}", k + 1), reader, *marked[k]));
  return tables;
}

}  // namespace bifold
