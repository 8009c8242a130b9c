#include "bifold/core/support/progress.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/proof/bifurcation.hpp"
#include "bifold/results/study/columns.hpp"
#include "bifold/results/study/commands.hpp"

namespace bifold {
namespace {

using Kind = PointGuess::Kind;

/// The work grows with the cube of this.
constexpr Index most_states = 100;

/// The model along the first varied parameter, with the second where the branches were followed.
RigorousModel slice_model(const VectorField& field, const Request& request, std::span<const Assignment> assignments) {
  const Equations& equations = field.equations();
  RigorousModel model = rigorous_model(equations, assignments, &request.overrides);
  if (equations.varied().size() == 1) return model;
  const std::size_t second = equations.varied()[1];
  const double place = field.start()[field.unknowns() - 1];
  const Expr symbol = model.unknowns.back();
  const Expr value = place == field.parameters()[second]
                         ? set_values(model.graph, equations.model(), assignments)[second]
                         : model.graph.rounded(place);
  for (std::vector<Expr>* roots : {&model.unknowns, &model.rates, &model.residuals}) {
    *roots = model.graph.substitute(*roots, {&symbol, 1}, {&value, 1});
  }
  return model;
}

std::optional<Kind> kind_of(const Table& points, std::size_t row) {
  const std::string &kind = points.text("kind", row), &type = points.text("type", row);
  if (kind == "fold") return Kind::fold;
  if (kind == "hopf") return Kind::hopf;
  if (kind == "cusp") return Kind::cusp;
  if (kind == "branch" && type == "transcritical") return Kind::transcritical;
  if (kind == "branch" && type == "pitchfork") return Kind::pitchfork;
  return std::nullopt;
}

/// The states, then the varied parameters.
std::vector<Series> unknowns_of(const Table& points) {
  std::vector<Series> unknowns = points.series("states");
  std::ranges::copy(points.series("parameters"), std::back_inserter(unknowns));
  return unknowns;
}

PointGuess guess_of(const VectorField& field, const Table& points, std::size_t row, Kind kind) {
  PointGuess guess{.kind = kind, .frequency = kind == Kind::hopf ? points.number("frequency", row) : 0};
  for (Index i = 0; const Series& unknown : unknowns_of(points)) {
    guess.point.push_back(unknown[row]);
    guess.sizes.push_back(std::abs(unknown[row]) + field.floor()[i++]);
  }
  const Column &real = *points.find("eigenvalues/real"), &imag = *points.find("eigenvalues/imag");
  std::vector<double> distances;
  for (std::size_t k = 0; k < real.width(); ++k) {
    const double distance = std::hypot(real.at(row, k), imag.at(row, k) - guess.frequency);
    if (std::isfinite(distance)) distances.push_back(distance);
  }
  std::ranges::sort(distances);
  if (distances.size() > 1) guess.gap = distances[1];
  return guess;
}

bool overlap(const Intervals& a, const Intervals& b) {
  return std::ranges::equal(a, b, [](Interval x, Interval y) { return !intersection(x, y).is_empty(); });
}

PointProof prove_row(BifurcationProver& prover, const VectorField& field, const Table& points, std::size_t row,
                     std::span<const PointProof> earlier) {
  const std::optional<Kind> kind = kind_of(points, row);
  if (!kind) return {.shortfall = "only folds, transcritical points, pitchforks, Hopf points and cusps can be"};
  if (must_stop()) return {.shortfall = "the run was interrupted"};
  PointProof proof = prover.prove(guess_of(field, points, row, *kind));
  if (proof.enclosure.empty()) return proof;
  const std::string criticality = proof.is_supercritical ? "supercritical" : "subcritical";
  if ((kind == Kind::hopf || kind == Kind::pitchfork) && points.text("criticality", row) != criticality) {
    return {.shortfall = text("interval arithmetic shows it to be {}, which is not what was computed", criticality)};
  }
  if (std::ranges::any_of(earlier,
                          [&](const PointProof& other) { return overlap(other.enclosure, proof.enclosure); })) {
    return {.shortfall = "it could not be told from another point"};
  }
  return proof;
}

void add_enclosures(Table& points, const std::vector<PointProof>& proofs) {
  std::vector<std::string> names;
  // A computed value that lies outside its enclosure is the worse of the two.
  for (const Series& unknown : unknowns_of(points)) {
    Column& column = points.columns[unknown.column - points.columns.data()];
    for (std::size_t row = 0; row < points.rows; ++row) {
      if (proofs[row].enclosure.empty()) continue;
      const Interval bounds = proofs[row].enclosure[names.size()];
      column.numbers[row * column.width() + unknown.element] =
          std::clamp(unknown[row], bounds.lower, bounds.upper) + 0.0;
    }
    names.push_back(unknown.name());
  }
  add_each(points, "proved", proofs, [](const PointProof& proof) { return !proof.enclosure.empty(); });
  for (const auto end : {&Interval::lower, &Interval::upper}) {
    const bool is_lower = end == &Interval::lower;
    add_group(points, is_lower ? "lower" : "upper", names, [&](std::size_t row, std::size_t k) {
      return proofs[row].enclosure.empty() ? not_a_number : proofs[row].enclosure[k].*end + 0.0;
    });
    add_each(points, is_lower ? "least_frequency" : "greatest_frequency", proofs,
             [&](const PointProof& proof) { return proof.frequency == 0.0 ? not_a_number : proof.frequency.*end; });
  }
}

}  // namespace

std::vector<Intervals> add_point_proofs(const VectorField& field, const Request& request,
                                        std::span<const Assignment> assignments, Result& result) {
  Table& points = *std::ranges::find(result.tables, "points", &Table::name);
  std::vector<PointProof> proofs;
  std::vector<std::string> sentences;
  RigorousModel model;
  if (field.states() > most_states) {
    model.obstacle = text("the model has more than {} states", most_states);
  } else if (points.rows > 0) {
    model = slice_model(field, request, assignments);
  }
  if (!model.obstacle.empty()) {
    sentences.push_back(text("No point is proved: {}.", model.obstacle));
  } else if (points.rows > 0) {
    BifurcationProver along(std::move(model));
    std::optional<BifurcationProver> in_plane;
    for (std::size_t row = 0; row < points.rows; ++row) {
      const bool is_cusp = points.text("kind", row) == "cusp";
      if (is_cusp && !in_plane) in_plane.emplace(rigorous_model(field.equations(), assignments, &request.overrides), 2);
      proofs.push_back(prove_row(is_cusp ? *in_plane : along, field, points, row, proofs));
      if (proofs.back().enclosure.empty()) {
        sentences.push_back(text("{} is not proved: {}.", points.text("label", row), proofs.back().shortfall));
      }
    }
    const std::size_t proved = points.rows - sentences.size();
    sentences.insert(sentences.begin(),
                     text("Special points proved to exist, and not to be degenerate: {} of {}.", proved, points.rows));
  }
  proofs.resize(points.rows);

  add_enclosures(points, proofs);
  result.attributes["proof"] = std::move(sentences);
  std::vector<Intervals> crossings;
  for (const PointProof& proof : proofs) {
    if (!proof.isolation.empty()) crossings.push_back(proof.isolation);
  }
  return crossings;
}

}  // namespace bifold
