#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"
#include "bifold/results/schema/result.hpp"
#include "bifold/results/study/columns.hpp"

// The tables and columns that several commands share. The schema describes them.

namespace bifold {

/// Joined, with "..." for the middle of a long list.
[[nodiscard]] std::string abridged(std::vector<std::string> parts, std::string_view separator);

/// Its path, its text and those of its tables' files.
void describe_model(const Model& model, Attributes& attributes);

/// The parameters, sizes and initial values.
[[nodiscard]] Table values_table(VectorField& field);

void add_totals(Result& result, VectorField& field);
void add_families(Result& result, VectorField& field, std::vector<Continuum> families);

/// Appends the notes, and sets `partial` and `search` if the remarks do.
void add_remarks(Result& result, const Remarks& remarks);

/// The varied parameters, states and quantities of points whose first unknowns are the field's, a row each.
void add_point_columns(Table& table, VectorField& field, std::span<const Vector* const> points);

/// The eigenvalues and the stability, a row each.
void add_spectrum_columns(Table& table, std::span<const Spectrum* const> spectra);

/// A table with the equilibrium columns of items that have a `y`, a `spectrum` and an `error`.
template <typename Items>
[[nodiscard]] Table equilibrium_table(const std::string& name, VectorField& field, const Items& items) {
  Table table{.name = name, .rows = std::size(items)};
  std::vector<const Vector*> points;
  std::vector<const Spectrum*> spectra;
  for (const auto& item : items) {
    points.push_back(&item.y);
    spectra.push_back(&item.spectrum);
  }
  add_point_columns(table, field, points);
  add_spectrum_columns(table, spectra);
  add_each(table, "error", items, [](const auto& item) { return item.error; });
  return table;
}

}  // namespace bifold
