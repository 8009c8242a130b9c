#include "bifold/dynamics/search/multistart.hpp"

namespace bifold {
namespace {

constexpr std::size_t most_faces = 1024;

}  // namespace

Multistart::Multistart(VectorField& field)
    : field_(field),
      newton_(field),
      faces_(invariant_faces(field, static_cast<std::size_t>(most_faces * affordable()))) {}

double Multistart::affordable() const {
  const auto n = static_cast<double>(field_.states());
  return std::clamp(12 / n, 0.05, 1.0);
}

std::optional<Vector> Multistart::attempt(const Vector& at, std::span<const Vector> known, bool parameter_moves) {
  Vector y = at;
  GlobalNewton::Strategy strategy{.cautious = random_.below(2) == 0, .parameter_moves = parameter_moves};
  if (attempts_++ == 0) {
    field_.initialise(y);
    const Box& box = field_.box(y);
    y = y.cwiseMax(box.lower).cwiseMin(box.upper);
  } else {
    choose_start(y, known);
  }
  const double share_of_faces =
      std::min(0.8, static_cast<double>(faces_.size()) / (static_cast<double>(faces_.size()) + 4));
  if (attempts_ > 1 && random_.uniform() < share_of_faces) {
    strategy.face = &faces_[next_face_++ % faces_.size()];
    for (const Index i : *strategy.face) y[i] = 0;
  }
  if (!strategy.cautious && !parameter_moves && random_.below(3) > 0) strategy.deflated = known;
  if (!newton_.converge(y, strategy) || !field_.contains(y, tolerance::rough)) return std::nullopt;
  return y;
}

void Multistart::choose_start(Vector& y, std::span<const Vector> known) {
  const Index n = field_.states();
  const auto any_known = [&]() -> const Vector& { return known[random_.below(known.size())]; };
  const std::size_t kind = random_.below(known.empty() ? 6 : 10);
  if (kind < 5) {
    scatter(y, kind < 3);
  } else if (kind == 5) {
    field_.initialise(y);
    perturb(y, Vector(y));
  } else if (kind < 8 || known.size() == 1) {
    perturb(y, any_known());
  } else {
    // A saddle lies between two nodes, and coupled cells have the states of one equilibrium here and another there.
    const Vector &a = any_known(), &b = any_known();
    const double share = random_.uniform();
    for (Index i = 0; i < n; ++i) {
      const double part = kind == 8 ? share : std::clamp(random_.uniform(-1, 2), 0.0, 1.0);
      y[i] = a[i] * b[i] > 0 ? a[i] * std::pow(b[i] / a[i], part) : std::lerp(a[i], b[i], part);
      y[i] *= random_.uniform(0.99, 1.0);
    }
  }
  const Box& box = field_.box(y);
  y = y.cwiseMax(box.lower).cwiseMin(box.upper);
  if (kind < 5 && !field_.equations().totals().empty()) meet_totals(y);
}

void Multistart::scatter(Vector& y, bool widely) {
  const Box& box = field_.box(y);
  const NaturalSizes& sizes = field_.sizes();
  // States tend to be large or small together.
  const double common = random_.uniform(), cohesion = widely ? random_.uniform(0, 1.5) : 0;
  for (Index i = 0; i < field_.states(); ++i) {
    const double lower = box.lower[i], upper = box.upper[i];
    if (std::isfinite(upper - lower) && (!widely || random_.below(3) == 0)) {
      y[i] = random_.uniform(lower, upper);
      continue;
    }
    const double most = std::min(widely ? 20 * sizes.greatest[i] : 5 * sizes.typical[i], upper - lower);
    const double least = std::min(widely ? 0.05 * sizes.least[i] : 0.2 * sizes.typical[i], 0.1 * most);
    const double size = least * std::pow(most / least, std::lerp(random_.uniform(), common, std::min(cohesion, 1.0)));
    const double origin = std::clamp(0.0, lower, upper);
    const bool upwards = origin == lower || (origin != upper && random_.below(2) == 0);
    y[i] = upwards ? origin + size : origin - size;
    if (y[i] <= lower || y[i] >= upper)
      y[i] = random_.uniform(std::max(lower, origin - size), std::min(upper, origin + size));
  }
}

void Multistart::perturb(Vector& y, const Vector& centre) {
  const double spread = std::exp(random_.uniform(-3.5, 1.5));
  for (Index i = 0; i < field_.states(); ++i) {
    const bool has_sign = field_.box(y).lower[i] < 0 && field_.box(y).upper[i] > 0;
    const double shift = spread * random_.uniform(-1, 1);
    if (has_sign) {
      y[i] = centre[i] + shift * std::max(std::abs(centre[i]), field_.sizes().typical[i]);
    } else {
      y[i] = (centre[i] == 0 ? field_.floor()[i] * std::exp(random_.uniform(-2, 6)) : centre[i]) * std::exp(shift);
    }
  }
}

/// Shrinks or swells the members of each total in proportion, so that a start is near the level set.
void Multistart::meet_totals(Vector& y) {
  Vector excess;
  for (const Total& total : field_.equations().totals()) {
    const auto row = static_cast<Index>(total.pivot);
    Vector empty = y;
    for (const Total::Term& term : total.terms) empty[static_cast<Index>(term.state)] = 0;
    field_.residuals(empty, excess);
    const double wanted = -excess[row];
    field_.residuals(y, excess);
    const double factor = wanted / (excess[row] + wanted);
    if (!(factor > 0 && factor < infinity)) continue;
    for (const Total::Term& term : total.terms) y[static_cast<Index>(term.state)] *= factor;
  }
  const Box& box = field_.box(y);
  y = y.cwiseMax(box.lower).cwiseMin(box.upper);
}

}  // namespace bifold
