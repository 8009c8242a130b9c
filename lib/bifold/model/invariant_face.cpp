#include "bifold/model/invariant_face.hpp"

#include <set>

#include "bifold/core/continuation/tolerances.hpp"
#include "bifold/core/support/random.hpp"

namespace bifold {

namespace {

/// Each round settles one link of a chain of states; a longer chain is given up, or it would cost its square.
constexpr int most_rounds = 200;

}  // namespace

std::vector<bool> constant_by_form(const VectorField& field, const InvariantFace& held, const Vector& y) {
  using enum Operation::Shape;
  const Equations& equations = field.equations();
  const Graph& graph = equations.graph();
  const std::vector<double> values = field.node_values(y);
  std::vector<bool> is_fixed(graph.size(), true);
  for (const Expr unknown : equations.unknowns()) is_fixed[unknown] = false;
  for (const Index i : held) is_fixed[equations.unknowns()[i]] = true;
  const auto is_zero = [&](Expr e) { return is_fixed[e] && values[e] == 0; };
  for (Expr e = 0; e < graph.size(); ++e) {
    const Node& node = graph[e];
    const Operation::Shape shape = operation(node.op).shape;
    if (shape == leaf || shape == comparison || shape == stair || shape == jump) continue;
    if (shape == choice) {
      is_fixed[e] = is_fixed[values[node.a] != 0 ? node.b : node.c];
    } else if (shape == kink && arity(node.op) == 2 && values[node.a] != values[node.b]) {
      is_fixed[e] = is_fixed[values[e] == values[node.a] ? node.a : node.b];
    } else {
      const bool absorbs = node.op == Op::multiply || node.op == Op::divide || node.op == Op::power;
      is_fixed[e] = (is_fixed[node.a] && is_fixed[node.b]) || (absorbs && is_zero(node.a)) ||
                    (node.op == Op::multiply && is_zero(node.b));
    }
  }
  std::vector<bool> of_equations;
  for (const Expr residual : equations.residuals()) of_equations.push_back(is_fixed[residual]);
  return of_equations;
}

InvariantFace largest_face(VectorField& field, InvariantFace states, const Vector& y) {
  Random random;
  Vector general = y.head(field.unknowns()), rates;
  for (Index i = 0; i < general.size(); ++i) {
    general[i] = (y[i] == 0 ? field.floor()[i] : y[i]) * random.uniform(0.99, 1.0);
  }
  for (int round = 0; !states.empty(); ++round) {
    if (round == most_rounds) return {};
    Vector probe = general;
    for (const Index i : states) probe[i] = 0;
    field.residuals(probe, rates);
    // A rate that reads 0/0 while others are 0 too may be sound once they are not.
    const auto moves = [&](Index i) { return std::abs(rates[i]) > 0; };
    if (std::erase_if(states, moves) > 0) continue;
    const std::vector<bool> is_constant = constant_by_form(field, states, probe);
    if (std::erase_if(states, [&](Index i) { return rates[i] == 0 && !is_constant[i]; }) == 0) break;
  }
  return states;
}

InvariantFace face_of(VectorField& field, const Vector& y) {
  InvariantFace zeros;
  for (Index i = 0; i < field.states(); ++i) {
    if (y[i] == 0) zeros.push_back(i);
  }
  return largest_face(field, std::move(zeros), y);
}

std::vector<InvariantFace> invariant_faces(VectorField& field, std::size_t limit) {
  const Box box = field.box(field.start());
  const Vector inside = field.sizes().typical.cwiseMax(box.lower).cwiseMin(box.upper);
  InvariantFace candidates;
  for (Index i = 0; i < field.states(); ++i) {
    if (box.lower[i] <= 0 && box.upper[i] >= 0) candidates.push_back(i);
  }
  std::vector<InvariantFace> faces;
  std::set<InvariantFace> seen{{}};
  // A long chain of infected stages is one face, but has as many parts to try.
  const auto is_done = [&] { return faces.size() == limit || seen.size() > 16 * limit; };
  const auto add = [&](const InvariantFace& states) {
    if (!seen.insert(states).second || is_done()) return;
    InvariantFace face = largest_face(field, states, inside);
    if (face == states || seen.insert(face).second) faces.push_back(std::move(face));
  };
  add(candidates);
  for (std::size_t f = 0; f < faces.size() && !is_done(); ++f) {
    for (std::size_t k = 0; k < faces[f].size() && !is_done(); ++k) {
      InvariantFace smaller = faces[f];
      smaller.erase(smaller.begin() + static_cast<std::ptrdiff_t>(k));
      add(smaller);
    }
  }
  return faces;
}

void snap_to_edges(VectorField& field, Vector& y, double tolerance) {
  const Box& box = field.box(y);
  Vector snapped = y;
  std::vector<Index> moved;
  for (Index i = 0; i < field.states(); ++i) {
    for (const double edge : {0.0, box.lower[i], box.upper[i]}) {
      const double reach =
          edge == 0 ? tolerance * field.floor()[i] : std::min(tolerance, bifold::tolerance::exact) * std::abs(edge);
      if (std::isfinite(edge) && std::abs(y[i] - edge) <= reach) snapped[i] = edge;
    }
    if (snapped[i] != y[i]) moved.push_back(i);
  }
  if (!moved.empty()) {
    field.linearise(y);
    const Vector before = field.residuals().cwiseAbs();
    const auto is_worse = [&](Index i) {
      return !(std::abs(field.residuals()[i]) <= std::max(before[i], 16 * epsilon * field.magnitudes()[i]));
    };
    // A state that is small but not 0 shows it in its own equation, and in turn so do those that it feeds.
    std::size_t restored = 0;
    int round = 0;
    do {
      field.linearise(snapped);
      restored = std::erase_if(moved, [&](Index i) { return is_worse(i) && (snapped[i] = y[i], true); });
    } while (restored > 0 && ++round < most_rounds);
    bool holds = restored == 0;
    for (Index i = 0; i < field.states(); ++i) holds &= !is_worse(i);
    if (holds) y = snapped;
  }
  field.linearise(y);
}

}  // namespace bifold
