#include "bifold/dynamics/search/multistart.hpp"

#include "bifold/core/linear/blocks.hpp"

#include <numeric>

namespace bifold {
namespace {

constexpr std::size_t most_faces = 1024;

/// The diagonal blocks whose own slopes vary. Any other is linear in its own states, and follows those that drive it.
std::vector<std::vector<int>> nonlinear_blocks(VectorField& field) {
  const Pattern& pattern = field.pattern();
  const DiagonalBlocks blocks =
      irreducible_blocks({pattern.starts.begin(), pattern.starts.begin() + pattern.states + 1}, pattern.rows);
  if (blocks.size() == 1) return {};
  std::vector<std::size_t> block_of(pattern.states);
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    for (const int i : blocks[b]) block_of[i] = b;
  }
  Random random;
  const auto slopes = [&] {
    Vector y = field.start();
    for (Index i = 0; i < pattern.states; ++i) y[i] = field.sizes().typical[i] * random.uniform(0.5, 1);
    field.linearise(y);
    return field.jacobian().values;
  };
  const Vector first = slopes(), second = slopes();
  std::vector<bool> varies(blocks.size(), false);
  field.jacobian().for_each(pattern.states, [&](Index i, Index j, Index k) {
    if (block_of[i] == block_of[j] && first[k] != second[k]) varies[block_of[i]] = true;
  });
  std::vector<std::vector<int>> nonlinear;
  for (std::size_t b = 0; b < blocks.size(); ++b) {
    if (varies[b]) nonlinear.emplace_back(blocks[b].begin(), blocks[b].end());
  }
  return nonlinear;
}

}  // namespace

Multistart::Multistart(VectorField& field)
    : field_(field),
      newton_(field),
      faces_(invariant_faces(
          field,
          static_cast<std::size_t>(most_faces * std::min(affordable(), 12.0 / static_cast<double>(field.states()))))),
      all_states_(field.states()),
      blocks_(nonlinear_blocks(field)) {
  std::iota(all_states_.begin(), all_states_.end(), 0);
  if (field.states() <= most_dense_states) balance_.emplace(field);
}

double Multistart::affordable() const {
  const auto n = static_cast<double>(field_.states());
  // A sparse step costs in proportion to the entries.
  const double sparse =
      field_.pattern().sparse ? std::min(400 / static_cast<double>(field_.pattern().entries()), 0.4) : 0;
  return std::clamp(std::max(12 / n, sparse), 0.01, 1.0);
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
  if (balance_ && attempts_ % 2 == 0) {
    strategy.cautious = true;
    // A state on the way to 0 gets no nearer than its steps take it, so the other method has its say even then.
    if (!balance_->approach(y, parameter_moves) && random_.below(4) > 0) return std::nullopt;
  }
  if (!strategy.cautious && !parameter_moves && random_.below(3) > 0) {
    constexpr std::size_t most_deflated = 32;
    const std::size_t count = std::min(known.size(), most_deflated);
    strategy.deflated = known.subspan(count < known.size() ? random_.below(known.size() - count + 1) : 0, count);
  }
  if (!newton_.converge(y, strategy) || !field_.contains(y, tolerance::rough)) return std::nullopt;
  return y;
}

void Multistart::choose_start(Vector& y, std::span<const Vector> known) {
  const Index n = field_.states();
  const auto any_known = [&]() -> const Vector& { return known[random_.below(known.size())]; };
  const std::size_t kind = random_.below(known.empty() ? 6 : 10);
  if (!known.empty() && !blocks_.empty() && random_.below(n > most_dense_states ? 2 : 4) == 0) {
    // What drives a block stays at rest, so the search is as easy as that of the block alone.
    y.head(n) = any_known().head(n);
    scatter(y, kind < 5, blocks_[random_.below(blocks_.size())]);
  } else if (kind < 5) {
    scatter(y, kind < 3, all_states_);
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

void Multistart::scatter(Vector& y, bool widely, std::span<const int> states) {
  const Box& box = field_.box(y);
  const NaturalSizes& sizes = field_.sizes();
  // States tend to be large or small together.
  const double common = random_.uniform(), cohesion = widely ? random_.uniform(0, 1.5) : 0;
  // Many states are cells of a few fields, and a start that is rough from cell to cell leads nowhere. So they share
  // their draws: all of them, or each run of states with one typical size.
  const bool is_smooth = std::ssize(states) > 16 && random_.below(4) > 0, is_uniform = random_.below(2) == 0;
  Random draws = random_;
  for (const Index i : states) {
    const bool starts_run =
        i == states[0] || (!is_uniform && std::abs(std::log(sizes.typical[i] / sizes.typical[i - 1])) +
                                                  std::abs(sizes.elements[i] - sizes.elements[i - 1]) >
                                              0.01);
    if (!is_smooth || starts_run) draws = Random(random_.below(std::size_t{1} << 40U));
    Random random = draws;
    const double lower = box.lower[i], upper = box.upper[i];
    if (std::isfinite(upper - lower) && (!widely || random.below(3) == 0)) {
      y[i] = random.uniform(lower, upper);
      continue;
    }
    const double most = std::min(widely ? 20 * sizes.greatest[i] : 5 * sizes.typical[i], upper - lower);
    const double least = std::min(widely ? 0.05 * sizes.least[i] : 0.2 * sizes.typical[i], 0.1 * most);
    const double size = least * std::pow(most / least, std::lerp(random.uniform(), common, std::min(cohesion, 1.0)));
    const double origin = std::clamp(0.0, lower, upper);
    const bool upwards = origin == lower || (origin != upper && random.below(2) == 0);
    y[i] = upwards ? origin + size : origin - size;
    if (y[i] <= lower || y[i] >= upper)
      y[i] = random.uniform(std::max(lower, origin - size), std::min(upper, origin + size));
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
