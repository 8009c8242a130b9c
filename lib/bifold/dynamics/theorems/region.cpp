#include "bifold/dynamics/theorems/region.hpp"

#include <algorithm>

#include "bifold/dynamics/algebra/writing.hpp"

namespace bifold::algebra {
namespace {

bool is_half_of_equation(const RegionFace& face, const StateRegion& region) {
  return std::ranges::count(region, -face.g, &RegionFace::g) > 0;
}

bool is_flat(const RegionFace& face, const ExactModel& model) {
  return std::ranges::none_of(model.states,
                              [&](Variable x) { return depends_on(derivative(face.g, x), model.states); });
}

/// Darboux: g' is g times a function with no new pole.
bool is_kept_to(const Rational& g, const Rational& change) {
  return Rational(change.numerator(), g.numerator()).denominator().is_constant();
}

/// The points at which the flow may cross a face. On a polyhedron, where it does not point outwards it stays inside. A
/// curved face that it touches must be smooth and alone there, or else be a surface that the flow keeps to.
Condition may_cross(const ExactModel& model, const StateRegion& region, std::size_t k) {
  const Rational &g = region[k].g, change = derivative(g, model.states, model.rates);
  Condition doubtful = has_sign(change, negative);
  if (!is_flat(region[k], model) && !is_kept_to(g, change)) {
    Condition is_smooth = false, is_alone = !region[k].is_strict;
    for (const Variable x : model.states) is_smooth |= has_sign(derivative(g, x), nonzero);
    for (const std::size_t other : places(region.size(), k)) is_alone &= has_sign(region[other].g, positive);
    doubtful |= has_sign(change, zero) & !(is_smooth & is_alone & Condition(model.totals.empty()));
  }
  return has_sign(g, zero) & doubtful;
}

/// The points at which it does, from inside.
Condition crosses(const ExactModel& model, StateRegion region, std::size_t k) {
  const RegionFace face = region[k];
  region.erase(region.begin() + static_cast<long>(k));
  Condition inside = in_region(region) & model.in_domain();
  // An open region does not hold the point, so the trajectory must have been inside just before.
  for (const RegionFace& other : face.is_strict ? region : StateRegion()) inside &= has_sign(other.g, positive);
  for (const RegionFace& other : face.is_strict ? domain_faces(model) : StateRegion()) {
    if (other.g != face.g) inside &= has_sign(other.g, positive);
  }
  return inside & model.is_smooth() & has_sign(face.g, zero) &
         has_sign(derivative(face.g, model.states, model.rates), negative);
}

}  // namespace

StateRegion domain_faces(const ExactModel& model) {
  StateRegion faces;
  for (std::size_t i = 0; i < model.size(); ++i) {
    if (model.lower[i]) faces.push_back({Rational::of(model.states[i]) - *model.lower[i]});
    if (model.upper[i]) faces.push_back({*model.upper[i] - Rational::of(model.states[i])});
  }
  return faces;
}

Condition in_region(const StateRegion& region) {
  Condition holds;
  for (const RegionFace& face : region) holds &= has_sign(face.g, face.is_strict ? positive : non_negative);
  return holds;
}

Condition in_closure(const StateRegion& region) {
  Condition holds;
  for (const RegionFace& face : region) holds &= has_sign(face.g, non_negative);
  return holds;
}

Condition in_interior(const StateRegion& region) {
  Condition holds;
  for (const RegionFace& face : region) holds &= has_sign(face.g, is_half_of_equation(face, region) ? zero : positive);
  return holds;
}

bool has_equation(const StateRegion& region) {
  return std::ranges::any_of(region, [&](const RegionFace& face) { return is_half_of_equation(face, region); });
}

ProofAttempt prove_invariant(const ExactModel& model, const Condition& premise, const StateRegion& region,
                             StateRegion& kept) {
  const Condition given = premise & model.on_level() & model.has_rates();
  kept = region;
  for (const RegionFace& face : domain_faces(model)) {
    if (std::ranges::count(region, face.g, &RegionFace::g) == 0) kept.push_back(face);
  }
  // A face of the domain that is crossed cannot be relied on, and without it the others are checked again.
  for (std::size_t k = kept.size(); k-- > 0;) {
    if (is_impossible(given & in_closure(kept) & may_cross(model, kept, k), k < region.size() ? 2 * lemma : lemma / 4))
      continue;
    if (k >= region.size()) {
      kept.erase(kept.begin() + static_cast<long>(k));
      k = kept.size();
      continue;
    }
    for (const std::size_t other : places(region.size())) {
      const Condition leaves = given & crosses(model, region, other);
      const Decision found = decide(leaves, lemma);
      for (const ExactPoint& point : found.is_possible()
                                         ? std::vector{plainest_solution(leaves, found.point), found.point}
                                         : std::vector<ExactPoint>()) {
        if (holds_at(leaves, point)) return {ProofAttempt::Outcome::refuted, "the flow leaves the region", point};
      }
    }
    return {.words = "the flow may cross the face where " + ShortWriter().comparison(kept[k].g.numerator(), zero)};
  }
  Condition is_regular = model.is_smooth();
  for (const RegionFace& face : kept) is_regular &= is_defined(face.g);
  if (!implies(given & in_closure(kept), is_regular, lemma))
    return {.words = "the rates, or the faces, are not smooth throughout the region"};
  return {ProofAttempt::Outcome::proved, "on no face does the flow point outwards"};
}

}  // namespace bifold::algebra
