#include "bifold/dynamics/proof/square_system.hpp"

#include "bifold/core/support/numbers.hpp"

namespace bifold {
namespace {

constexpr int newton_steps = 12, inflations = 12;

std::vector<Expr> with_derivatives(std::span<const Expr> equations, std::span<const PartialDerivative> entries) {
  std::vector<Expr> outputs(equations.begin(), equations.end());
  for (const PartialDerivative& entry : entries) outputs.push_back(entry.value);
  return outputs;
}

/// I - a
IntervalMatrix defect(IntervalMatrix a) {
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < a.size(); ++j) a(i, j) = (i == j ? 1.0 : 0.0) - a(i, j);
  }
  return a;
}

Intervals sum(Intervals a, const Intervals& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += b[i];
  return a;
}

}  // namespace

SquareSystem::SquareSystem(Graph& graph, std::span<const Expr> equations, std::span<const Expr> unknowns)
    : entries_(sparse_jacobian(graph, equations, unknowns)),
      values_(graph, unknowns, equations),
      linearisation_(graph, unknowns, with_derivatives(equations, entries_)) {}

std::optional<Intervals> SquareSystem::values(std::span<const Interval> box) {
  if (!values_.evaluate(box)) return std::nullopt;
  Intervals values(size());
  for (std::size_t i = 0; i < size(); ++i) values[i] = values_[i];
  return values;
}

std::optional<IntervalMatrix> SquareSystem::jacobian(std::span<const Interval> box) {
  if (!linearisation_.evaluate(box)) return std::nullopt;
  IntervalMatrix jacobian(size());
  for (std::size_t k = 0; k < entries_.size(); ++k) {
    jacobian(entries_[k].row, entries_[k].column) += linearisation_[size() + k];
  }
  return jacobian;
}

std::optional<IntervalMatrix> SquareSystem::preconditioner(const IntervalMatrix& jacobian) {
  algebra_work_ += size() * (2 * entries_.size() + 6 * size() + size() * size() / 8) + 40;
  return approximate_inverse(jacobian);
}

// If -R f(x) + (I - R f'(x + Y)) Y lies in the interior of Y, which holds 0, then x + Y holds exactly one zero.
std::optional<Zero> SquareSystem::prove_zero(std::span<const double> guess) {
  Intervals point(guess.begin(), guess.end()), step;
  std::optional<IntervalMatrix> inverse;
  for (int k = 1;; ++k) {
    if (!std::ranges::all_of(point, &Interval::is_bounded)) return std::nullopt;
    const auto slope = jacobian(point);
    const auto residuals = values(point);
    inverse = slope ? preconditioner(*slope) : std::nullopt;
    if (!inverse || !residuals) return std::nullopt;
    step = *inverse * *residuals;
    bool has_settled = true;
    for (std::size_t i = 0; i < size(); ++i) {
      step[i] = -step[i];
      has_settled &= step[i].mignitude() <= 2 * epsilon * point[i].magnitude();
    }
    if (has_settled || k == newton_steps) break;
    for (std::size_t i = 0; i < size(); ++i) point[i] = point[i].lower + step[i].middle();
  }

  Intervals image = step, offset(size());
  for (int k = 0; k < inflations; ++k) {
    for (std::size_t i = 0; i < size(); ++i) offset[i] = Interval(-1.25, 1.25) * (image[i].magnitude() + least_width);
    const Intervals box = sum(point, offset);
    const auto slope = jacobian(box);
    if (!slope || !slope->is_bounded()) return std::nullopt;
    // Rounding has widened the box, and uniqueness is claimed for all of it.
    for (std::size_t i = 0; i < size(); ++i) offset[i] = box[i] - point[i];
    image = sum(step, defect(*inverse * *slope) * offset);
    if (!std::ranges::all_of(image, &Interval::is_bounded)) return std::nullopt;
    if (!std::ranges::equal(offset, image, &Interval::surrounds)) continue;
    Zero zero{sum(point, image), box};
    if (std::ranges::equal(box, zero.enclosure, &Interval::contains)) return zero;
  }
  return std::nullopt;
}

// Every matrix in the enclosure J of f' is regular if |I - R J| u < u for some u > 0.
bool SquareSystem::is_injective_on(std::span<const Interval> box) {
  const auto slope = jacobian(box);
  const auto inverse = slope ? preconditioner(*slope) : std::nullopt;
  if (!inverse) return false;
  const IntervalMatrix rest = defect(*inverse * *slope);
  Intervals weights(size()), image(size());
  for (int k = 0; k < inflations; ++k) {
    for (std::size_t i = 0; i < size(); ++i) {
      weights[i] = Interval(-1, 1) * (box[i].width() + least_width + 1.1 * image[i].magnitude());
    }
    image = rest * weights;
    if (std::ranges::equal(weights, image, &Interval::surrounds)) return true;
  }
  return false;
}

bool SquareSystem::narrow(Intervals& box) {
  if (!std::ranges::all_of(box, &Interval::is_bounded)) return true;
  const auto slope = jacobian(box);
  if (!slope) return true;
  Intervals centre(size()), offset(size());
  for (std::size_t i = 0; i < size(); ++i) {
    centre[i] = box[i].middle();
    offset[i] = box[i] - centre[i];
  }
  const auto residuals = values(centre);
  if (!residuals) return true;
  // Row i of A (x - centre) = -b, solved for unknown j.
  const auto solve = [&](const IntervalMatrix& a, Interval b, std::size_t i, std::size_t j) {
    for (std::size_t k = 0; k < size(); ++k) {
      if (k != j) b += a(i, k) * offset[k];
    }
    if (!a(i, j).contains(0.0)) {
      box[j] = intersection(box[j], centre[j] - b / a(i, j));
      offset[j] = box[j] - centre[j];
      return !box[j].is_empty();
    }
    return (b + a(i, j) * offset[j]).contains(0.0);
  };
  for (const PartialDerivative& entry : entries_) {
    if (!solve(*slope, (*residuals)[entry.row], entry.row, entry.column)) return false;
  }
  const auto inverse = preconditioner(*slope);
  if (!inverse) return true;
  const IntervalMatrix a = *inverse * *slope;
  const Intervals b = *inverse * *residuals;
  for (std::size_t i = 0; i < size(); ++i) {
    if (!solve(a, b[i], i, i)) return false;
  }
  return true;
}

}  // namespace bifold
