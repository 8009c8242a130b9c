#include "bifold/dynamics/search/continuum.hpp"

#include "bifold/core/continuation/newton.hpp"
#include "bifold/core/linear/decompositions.hpp"
#include "bifold/dynamics/search/tolerances.hpp"
#include "bifold/model/invariant_face.hpp"

namespace bifold {
namespace {

constexpr std::size_t most_members = 64;
constexpr Index most_trials = 6;
/// After so many of its members, a continuum is known by the states that it keeps fixed.
constexpr std::size_t familiar = 8;
/// How far a second member is sought, in turn. A multiple root is flat to rounding only over less than the last.
constexpr std::array member_offsets{0.05, -0.05, 5e-3, -5e-3, 5e-4, -5e-4};
/// Beyond this argument, tanh is 1 to the last bit.
constexpr double saturated = 18;

}  // namespace

Matrix Continua::scaled_jacobian(const Vector& scale, Vector& rows) {
  const Index n = field_.states();
  const Jacobian& jacobian = field_.measured_jacobian();
  rows = Vector::Constant(n, tolerance::underflowing);
  jacobian.for_each(n, [&](Index i, Index j, Index k) { rows[i] += jacobian.magnitudes[k] * scale[j]; });
  Matrix matrix = Matrix::Zero(n, n);
  jacobian.for_each(n, [&](Index i, Index j, Index k) { matrix(i, j) = jacobian.values[k] * scale[j] / rows[i]; });
  return matrix;
}

/// The directions, in `scale`, in which the rates do not change to first order.
Matrix Continua::tangents(const Vector& y, const Vector& scale) {
  const Index n = field_.states();
  if (!field_.linearise(y)) return {};
  Vector rows;
  Matrix matrix = scaled_jacobian(scale, rows);
  std::vector<Index> free;
  for (Index j = 0; j < n; ++j) {
    if (scale[j] > 0) free.push_back(j);
  }
  if (free.empty()) return {};
  const Matrix basis = null_space(matrix(Eigen::all, free), tolerance::null);
  matrix.setZero(n, basis.cols());
  matrix(free, Eigen::all) = basis;
  return matrix;
}

/// Most continua lie where some species are used up. Within that face each state has its own size, however small,
/// unless it is small only by cancellation; so no move leaves the face or the domain.
Vector Continua::scale_at(const Vector& y, bool holds_zeros) {
  Vector scale = y.cwiseAbs().cwiseMax(field_.floor());
  if (!field_.linearise(y)) return scale;
  field_.scale(scale);
  if (!holds_zeros) return scale;
  Vector felt = Vector::Constant(field_.states(), infinity);
  const Jacobian& jacobian = field_.measured_jacobian();
  jacobian.for_each(field_.states(), [&](Index i, Index j, Index k) {
    felt[j] = std::fmin(felt[j], field_.magnitudes()[i] / jacobian.magnitudes[k]);
  });
  for (Index j = 0; j < felt.size(); ++j)
    scale[j] = y[j] == 0 ? 0 : std::max(std::abs(y[j]), std::min(felt[j] / 2, scale[j]));
  return scale;
}

/// Gauss-Newton, which goes to the nearest equilibrium of a continuum.
bool Continua::project(Vector& y, const Vector& scale) {
  const Index n = field_.states();
  Vector rows, step;
  const auto update = [&](Vector& at, Vector&) {
    snap_to_edges(field_, at, tolerance::polished);
    if (field_.backward_error() <= 16 * epsilon) return 0.0;
    if (!field_.linearise(at)) return not_a_number;
    const Matrix matrix = scaled_jacobian(scale, rows);
    step = -least_squares(matrix, field_.residuals().cwiseQuotient(rows), tolerance::found).cwiseProduct(scale.head(n));
    return scaled_norm(step, scale.cwiseMax(all_but_zero)) + tolerance::underflowing;
  };
  return newton(update, y, step, {.most_iterations = 40, .tolerance = 0}).has_converged &&
         field_.contains(y, tolerance::polished);
}

std::optional<Continuum> Continua::continuum_through(const Vector& y, bool holds_zeros) {
  const Index n = field_.states();
  const Vector scale = scale_at(y, holds_zeros);
  Matrix trials = tangents(y, scale);
  if (trials.cols() == 0) return std::nullopt;
  // At an edge or a corner of the domain only some mixtures of the directions lead inside.
  const Vector inward = trials * (trials.transpose() * Vector::Ones(n));
  trials.conservativeResize(n, trials.cols() + 1);
  trials.rightCols(1) = inward.normalized();
  for (const double offset : member_offsets) {
    for (Index j = trials.cols() - 1; j >= std::max<Index>(trials.cols() - most_trials, 0); --j) {
      Vector moved = y;
      moved.head(n) += offset * trials.col(j).cwiseProduct(scale.head(n));
      if (!project(moved, scale) || scaled_norm(moved - y, scale.cwiseMax(all_but_zero)) < std::abs(offset) / 4)
        continue;
      const Matrix free = tangents(moved, scale_at(moved, holds_zeros));
      if (free.cols() == 0) continue;
      Continuum family{moved, free.cols()};
      for (Index i = 0; i < n; ++i) {
        if (free.row(i).norm() > tolerance::no_share) family.moving.push_back(i);
      }
      return family;
    }
  }
  return std::nullopt;
}

/// Whether short steps within the continuum lead from one member to another.
bool Continua::can_walk(Vector from, const Vector& to) {
  for (int step = 0; step < 100; ++step) {
    const Vector scale = from.cwiseAbs().cwiseMax(to.cwiseAbs()).cwiseMax(field_.sizes().typical);
    const double distance = scaled_norm(to - from, scale);
    if (distance < tolerance::singular) return true;
    const double stride = std::min(1.0, 0.2 / distance);
    from += stride * (to - from);
    if (!project(from, (from.array() == 0 && to.array() == 0).select(0.0, scale)) ||
        scaled_norm(to - from, scale) > distance * (1 - 0.02 * stride))
      return false;
  }
  return false;
}

bool Continua::has_levelled_off(const Vector& y, const Vector& member) {
  field_.linearise(y);
  const Vector here = field_.features();
  field_.linearise(member);
  for (Index k = 0; k < here.size(); ++k) {
    const double there = field_.features()[k];
    const bool is_flat = field_.equations().features()[k].kind == Feature::Kind::exponent &&
                         std::min(std::abs(here[k]), std::abs(there)) > saturated;
    if (is_flat && std::abs(there - here[k]) > tolerance::singular * std::abs(there)) return true;
  }
  return field_.hides_terms();
}

bool Continua::persists(const Vector& member) {
  const Index p = field_.states();

  const Vector scale = scale_at(member, false), on_face = scale_at(member, true);
  return std::ranges::any_of(std::array{tolerance::nearby, -tolerance::nearby}, [&](double offset) {
    Vector moved = member;
    moved[p] += offset * scale[p];
    Vector held = moved;
    return (project(held, on_face) && tangents(held, on_face).cols() > 0) ||
           (project(moved, scale) && tangents(moved, scale).cols() > 0);
  });
}

/// At a corner of the domain few mixtures of the null directions lead inside, but an edge of the corner may.
std::optional<Continuum> Continua::continuum_from_corner(const Vector& y) {
  const Vector scale = scale_at(y, false), on_face = scale_at(y, true);
  const Matrix free = tangents(y, scale);
  for (Index j = 0; j < free.rows() && free.cols() > 0; ++j) {
    if (y[j] != 0 || !(free.row(j).norm() > tolerance::singular)) continue;
    Vector moved = y;
    moved[j] = member_offsets[0] * scale[j];
    if (!project(moved, on_face) || moved[j] == 0) continue;
    if (std::optional<Continuum> family = continuum_through(moved, true)) return family;
  }
  return std::nullopt;
}

bool Continua::is_familiar(const Vector& y) const {
  return std::ranges::any_of(pieces_, [&](const Piece& piece) {
    Vector member = piece.family.member;
    member(piece.family.moving) = y(piece.family.moving);
    const Index n = field_.states();
    return piece.members.size() >= familiar &&
           same_point(member.head(n), y.head(n), y.cwiseAbs().cwiseMax(field_.floor()), tolerance::no_share);
  });
}

Continua::Kind Continua::absorb(const Vector& y) {
  if (field_.states() > most_dense_states) return Kind::isolated;
  if (is_familiar(y) && tangents(y, scale_at(y, false)).cols() > 0) return Kind::continuum;
  std::optional<Continuum> family = continuum_through(y, false);
  if (!family && (y.head(field_.states()).array().abs() < field_.floor().head(field_.states()).array()).any())
    family = continuum_through(y, true);
  if (!family) family = continuum_from_corner(y);
  if (!family) return Kind::isolated;
  if (has_levelled_off(y, family->member)) return Kind::mirage;
  if (in_diagram_ && !persists(family->member)) return Kind::passing;
  const Vector member = family->member;
  Piece joined{std::move(*family), {member}};
  const auto distance = [&](const Vector& other) {
    return scaled_norm(other - member, other.cwiseAbs().cwiseMax(member.cwiseAbs()).cwiseMax(field_.sizes().typical));
  };
  std::erase_if(pieces_, [&](const Piece& piece) {
    if (!can_walk(member, *std::ranges::min_element(piece.members, {}, distance))) return false;
    if (piece.family.dimension >= joined.family.dimension) joined.family = piece.family;
    for (const Vector& other : piece.members) {
      if (joined.members.size() < most_members) joined.members.push_back(other);
    }
    return true;
  });
  pieces_.push_back(std::move(joined));
  return Kind::continuum;
}

std::vector<Continuum> Continua::found() const {
  std::vector<Continuum> families;
  families.reserve(pieces_.size());
  for (const Piece& piece : pieces_) families.push_back(piece.family);
  return families;
}

}  // namespace bifold
