#include "bifold/results/study/tabulate.hpp"

#include "bifold/core/support/text.hpp"
#include "bifold/results/study/columns.hpp"
#include "bifold/results/study/long_run.hpp"

namespace bifold {
namespace {

constexpr std::size_t most_named = 12;

/// "S + 2*C - D"
std::string written(const Total& total, const Model& model, std::span<const double> node_values) {
  std::vector<std::string> terms;
  for (const auto [state, coefficient] : total.terms) {
    const double value = node_values[coefficient];
    const char* plus = terms.empty() ? "" : "+ ";
    const char* minus = terms.empty() ? "-" : "- ";
    const std::string factor = std::abs(value) == 1 ? "" : text("{:.9g}*", std::abs(value));
    terms.push_back((value < 0 ? minus : plus) + factor + model.states[state].name);
  }
  return abridged(std::move(terms), " ");
}

}  // namespace

std::string abridged(std::vector<std::string> parts, std::string_view separator) {
  if (parts.size() > most_named) {
    parts.erase(parts.begin() + 4, parts.end() - 1);
    parts[3] = "...";
  }
  return join(parts, separator);
}

void describe_model(const Model& model, Attributes& attributes) {
  attributes["model_path"] = model.path;
  attributes["model_text"] = model.source;
  if (!model.growth.empty()) attributes["growth"] = model.growth;
  if (model.data.empty()) return;
  std::vector<std::string> names, texts;
  for (const auto& [name, contents] : model.data) {
    names.push_back(name);
    texts.push_back(contents);
  }
  attributes["data_names"] = std::move(names);
  attributes["data_texts"] = std::move(texts);
}

Table values_table(VectorField& field) {
  const Model& model = field.equations().model();
  Table table{.name = "values", .rows = 1};
  add_group(table, "parameters", members(model.parameters, &Parameter::name),
            [&](std::size_t, std::size_t k) { return field.parameters()[k]; });
  for (const Size& size : model.sizes) table.add("sizes/" + size.name, {static_cast<double>(size.value)});
  add_group(table, "states", members(model.states, &State::name),
            [&](std::size_t, std::size_t k) { return field.start()[static_cast<Index>(k)]; });
  return table;
}

void add_totals(Result& result, VectorField& field) {
  const Equations& equations = field.equations();
  const std::vector<Total>& totals = equations.totals();
  if (totals.empty()) return;
  const Model& model = equations.model();
  const std::vector<double> values =
      evaluate_all(equations.graph(), members(model.parameters, &Parameter::symbol), field.parameters());
  Table table{.name = "totals", .rows = totals.size()};
  add_each_text(table, "expression", totals, [&](const Total& total) { return written(total, model, values); });
  add_each(table, "value", totals, [&](const Total& total) {
    double sum = 0;
    for (const auto [state, coefficient] : total.terms)
      sum += values[coefficient] * values[model.states[state].initial];
    return sum;
  });
  result.tables.push_back(std::move(table));
}

void add_families(Result& result, VectorField& field, std::vector<Continuum> families) {
  if (families.empty()) return;
  const std::optional<std::size_t> reached = place_init(field, families, result.find("equilibria"));
  Table table{.name = "families", .rows = families.size()};
  add_group(table, "states", members(field.equations().model().states, &State::name),
            [&](std::size_t row, std::size_t k) { return families[row].member[static_cast<Index>(k)]; });
  add_each(table, "dimension", families, &Continuum::dimension);
  add_each(table, "from_init", families, [&](const Continuum& family) { return reached == &family - families.data(); });
  add_each_text(table, "description", families, [&](const Continuum& family) {
    std::vector<std::string> moving, held;
    for (Index i = 0; i < field.states(); ++i) {
      if (std::ranges::binary_search(family.moving, i)) {
        moving.push_back(field.name(i));
      } else {
        held.push_back(text("{} = {:.9g}", field.name(i), family.member[i]));
      }
    }
    return text("{} {}{}", abridged(moving, ", "), moving.size() == 1 ? "varies" : "vary",
                held.empty() ? "" : ", with " + abridged(held, ", "));
  });
  result.tables.push_back(std::move(table));
}

void add_remarks(Result& result, const Remarks& remarks) {
  std::vector<std::string> notes = result.attributes.get<std::vector<std::string>>("notes");
  notes.insert(notes.end(), remarks.notes.begin(), remarks.notes.end());
  result.attributes["notes"] = std::move(notes);
  if (remarks.partial) result.attributes["partial"] = std::int64_t{1};
  if (!remarks.search.empty()) result.attributes["search"] = remarks.search;
}

void add_point_columns(Table& table, VectorField& field, std::span<const Vector* const> points) {
  const Model& model = field.equations().model();
  for (Index k = 0; k < std::ssize(field.equations().varied()); ++k) {
    const Index unknown = field.states() + k;
    add_each(table, "parameters/" + field.name(unknown), points, [&](const Vector* y) { return (*y)[unknown]; });
  }
  // Adding 0 turns -0 into 0.
  add_group(table, "states", members(model.states, &State::name),
            [&](std::size_t row, std::size_t k) { return (*points[row])[static_cast<Index>(k)] + 0.0; });
  const std::size_t count = model.quantities.size();
  std::vector<double> values(points.size() * count);
  for (std::size_t row = 0; row < points.size(); ++row) {
    field.quantities(*points[row], std::span(values).subspan(row * count, count));
  }
  add_group(table, "quantities", members(model.quantities, &Quantity::name),
            [&](std::size_t row, std::size_t k) { return values[row * count + k] + 0.0; });
}

void add_spectrum_columns(Table& table, std::span<const Spectrum* const> spectra) {
  std::size_t width = 1;
  for (const Spectrum* spectrum : spectra) width = std::max(width, spectrum->eigenvalues.size());
  std::vector<double> real(spectra.size() * width, not_a_number), imag = real;
  for (std::size_t row = 0; row < spectra.size(); ++row) {
    std::size_t place = row * width;
    for (const Eigenvalue& eigenvalue : spectra[row]->eigenvalues) {
      real[place] = eigenvalue.value.real() * (std::abs(eigenvalue.value.real()) > steep ? infinity : 1) + 0.0;
      imag[place++] = eigenvalue.value.imag() + 0.0;
    }
  }
  const Extent extent{1, static_cast<std::int64_t>(width)};
  table.add("eigenvalues/real", std::move(real), {extent});
  table.add("eigenvalues/imag", std::move(imag), {extent});
  add_each(table, "stable", spectra, [](const Spectrum* spectrum) {
    const std::optional<bool> stable = spectrum->stable();
    return stable ? static_cast<double>(*stable) : not_a_number;
  });
  add_each(table, "unstable", spectra,
           [](const Spectrum* spectrum) { return spectrum->failed ? not_a_number : spectrum->unstable(); });
}

}  // namespace bifold
