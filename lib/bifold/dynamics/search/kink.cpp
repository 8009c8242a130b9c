#include "bifold/dynamics/search/kink.hpp"

#include "bifold/core/support/random.hpp"
#include "bifold/core/support/text.hpp"

namespace bifold {
namespace {

/// A rate has jumped if, so near an equilibrium, it is > least_jump of its change over a unit of length.
constexpr double least_jump = 1e-5;
constexpr double probe_length = 1e-9;
constexpr int pairs_of_probes = 4;

bool has_kinks(std::span<const Feature> features) {
  return std::ranges::any_of(features, [](const Feature& feature) {
    return feature.kind == Feature::Kind::side || feature.kind == Feature::Kind::stair;
  });
}

Vector inside(VectorField& field, const Vector& y) {
  const Box& box = field.box(y);
  return y.cwiseMax(box.lower).cwiseMin(box.upper);
}

/// Two points of the domain, close to y and on opposite sides of it.
std::array<Vector, 2> probes(VectorField& field, const Vector& y, Random& random) {
  Vector offset = Vector::Zero(y.size());
  for (Index i = 0; i < field.states(); ++i) {
    offset[i] = probe_length * std::max(std::abs(y[i]), field.floor()[i]) * random.uniform(-1, 1);
  }
  return {inside(field, y + offset), inside(field, y - offset)};
}

bool is_on_kink(VectorField& field, const Vector& y) {
  Random random;
  const auto [first, second] = probes(field, y, random);
  field.linearise(first);
  const Vector features = field.features();
  field.linearise(second);
  return crosses_kink(field.equations().features(), features.data(), field.features().data());
}

/// Whether the rates beside an equilibrium jump, or have an unstable linearisation.
bool has_doubtful_side(Stability& stability, const Vector& y) {
  VectorField& field = stability.field;
  field.linearise(y);
  const Vector rows = field.row_scale(y.cwiseAbs().cwiseMax(field.floor()), 0);
  Random random;
  Spectrum spectrum;
  for (int pair = 0; pair < pairs_of_probes; ++pair) {
    for (const Vector& probe : probes(field, y, random)) {
      if (!field.linearise(probe)) continue;
      if ((field.residuals().array().abs() > least_jump * rows.array()).any()) return true;
      stability.spectrum(spectrum, 0);
      if (spectrum.unstable() > 0) return true;
    }
  }
  return false;
}

}  // namespace

void doubt_on_kink(Stability& stability, const Vector& y, Spectrum& spectrum, Remarks& remarks) {
  VectorField& field = stability.field;
  if (spectrum.stable() != true || spectrum.eigenvalues.empty() || !has_kinks(field.equations().features())) return;
  if (!is_on_kink(field, y) || !has_doubtful_side(stability, y)) return;
  Eigenvalue& leading = spectrum.eigenvalues.front();
  leading.noise = std::abs(leading.value.real());
  remarks.note("Stability is undecided where an equilibrium lies on a kink of the rates whose sides disagree.");
}

void doubt_on_kinks(Stability& stability, Diagram& diagram) {
  VectorField& field = stability.field;
  if (!has_kinks(field.equations().features())) return;
  for (Branch& branch : diagram.branches) {
    for (PathRow& row : branch.rows) {
      // A branch that only crosses a kink has a corner there.
      if (!is_on_kink(field, row.y + tolerance::singular * row.tangent)) continue;
      doubt_on_kink(stability, row.y, row.spectrum, diagram.remarks);
    }
  }
  for (SpecialPoint& point : diagram.points) {
    if (!is_on_kink(field, point.y)) continue;
    diagram.remarks.note(text("The special point at {} lies on a kink of the rates, where no normal form need hold.",
                              field.describe(point.y)));
    if (point.kind != PointKind::hopf) continue;
    point.criticality = Criticality::degenerate;
    point.coefficients.clear();
  }
}

}  // namespace bifold
