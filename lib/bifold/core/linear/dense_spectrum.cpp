#include "bifold/core/linear/dense_spectrum.hpp"

#include "bifold/core/linear/balance.hpp"
#include "bifold/core/linear/decompositions.hpp"
#include "bifold/core/linear/dense_lu.hpp"

namespace bifold {
namespace {

/// An eigenvalue of modulus <= drowned * norm has under ten digits from the QR algorithm.
constexpr double drowned = 1e-6;
/// Two computations of one eigenvalue differ by <= double_root_error * norm, even if it is double.
constexpr double double_root_error = 1e-7;

/// From the trace and the determinant, which keeps the smaller eigenvalue accurate however small it is.
void append_pair(const Matrix& a, const Matrix& m, double uncertainty, Spectrum& spectrum) {
  const double mean = (a(0, 0) + a(1, 1)) / 2, half_gap = (a(0, 0) - a(1, 1)) / 2;
  const double determinant = a(0, 0) * a(1, 1) - a(0, 1) * a(1, 0);
  const double discriminant = half_gap * half_gap + a(0, 1) * a(1, 0);
  const double trace_noise = uncertainty * (m(0, 0) + m(1, 1));
  const double determinant_noise = uncertainty * (m(0, 0) * std::abs(a(1, 1)) + m(1, 1) * std::abs(a(0, 0)) +
                                                  m(0, 1) * std::abs(a(1, 0)) + m(1, 0) * std::abs(a(0, 1)));
  const double root = std::sqrt(std::abs(discriminant));
  const double double_root_noise = std::sqrt(determinant_noise) + trace_noise;
  if (discriminant < 0) {
    const double noise = determinant > determinant_noise ? trace_noise : double_root_noise;
    spectrum.eigenvalues.push_back({{mean, root}, noise});
    spectrum.eigenvalues.push_back({{mean, -root}, noise});
    return;
  }
  const double larger = mean + std::copysign(root, mean);
  for (const double value : {larger, larger == 0 ? 0.0 : determinant / larger}) {
    const double simple_noise = (determinant_noise + std::abs(value) * trace_noise) / (2 * root);
    spectrum.eigenvalues.push_back({value, simple_noise < double_root_noise ? simple_noise : double_root_noise});
  }
}

/// A diagonal similarity in powers of two that evens out rows and columns, and so undoes the states' units.
void balance(Matrix& a, Matrix& magnitudes) {
  constexpr int most_sweeps = 60;
  bool changed = true;
  for (int sweep = 0; changed && sweep < most_sweeps; ++sweep) {
    changed = false;
    for (Index i = 0; i < a.rows(); ++i) {
      const double diagonal = std::exchange(magnitudes(i, i), 0.0);
      const double ratio = magnitudes.row(i).sum() / magnitudes.col(i).sum();
      magnitudes(i, i) = diagonal;
      if (!std::isnormal(ratio) || (ratio > 0.25 && ratio < 4)) continue;
      const double factor = std::ldexp(1.0, static_cast<int>(std::lround(std::log2(ratio) / 2)));
      for (Matrix* matrix : {&a, &magnitudes}) {
        matrix->col(i) *= factor;
        matrix->row(i) /= factor;
      }
      changed = true;
    }
  }
}

/// The QR algorithm errs by epsilon times the norm, which drowns the slow eigenvalues of a stiff model. They are the
/// large ones of the inverse. `found` is in ascending order of modulus.
void refine_small(const Matrix& a, const Matrix& magnitudes, double norm, double uncertainty,
                  std::span<Eigenvalue> found) {
  const Index n = a.rows();
  DenseLu<double> lu;
  lu.matrix = a;
  if (!lu.factor(Vector::Ones(n))) return;
  Matrix inverse = Matrix::Identity(n, n);
  for (Index j = 0; j < n; ++j) lu.solve(inverse.col(j).data());
  // How far the determinant moves, relative to itself, with the entries.
  const double sensitivity = inverse.transpose().cwiseAbs().cwiseProduct(magnitudes).sum();
  Matrix inverse_sizes = inverse.cwiseAbs();
  balance(inverse, inverse_sizes);
  auto large = inverse.allFinite() ? eigenvalues_of(inverse) : std::nullopt;
  if (!large) return;
  std::sort(large->begin(), large->end(), [](Complex x, Complex y) { return std::abs(x) > std::abs(y); });
  const double largest = std::abs((*large)[0]);
  Index count = 0;
  while (count < n && std::norm((*large)[count]) * norm > largest) ++count;
  // The inverse of a matrix that is singular to rounding has false large eigenvalues, which the first list belies.
  for (Index k = 0; k < count; ++k) {
    if (std::abs(1 / std::abs((*large)[k]) - std::abs(found[k].value)) > double_root_error * norm) count = k;
  }
  // Neither list may be cut between the members of a pair.
  const auto splits_pair = [&](Index k) {
    return k > 0 && k < n && found[k].value.imag() != 0 && found[k].value == std::conj(found[k - 1].value) &&
           std::abs(found[k].value) > found[k].noise;
  };
  if (splits_pair(count)) return;
  for (Index k = 0; k < count; ++k) {
    const Complex value = 1.0 / (*large)[k];
    const double noise = std::abs(value) * (uncertainty * sensitivity + 16 * epsilon * largest * std::abs(value));
    found[k] = {value, std::min(noise, found[k].noise)};
  }
}

}  // namespace

void append_block_spectrum(Matrix& block, Matrix& magnitudes, double uncertainty, Spectrum& spectrum) {
  if (block.rows() == 2) {
    append_pair(block, magnitudes, uncertainty, spectrum);
    return;
  }
  balance(block, magnitudes);
  auto values = eigenvalues_of(block);
  // Products of couplings that are far below rounding can underflow, and keep the iteration from converging.
  if (!values) values = eigenvalues_of((block.array().abs() > epsilon * epsilon * block.norm()).select(block, 0.0));
  if (!values) {
    spectrum.failed = true;
    return;
  }
  const double norm = magnitudes.colwise().sum().maxCoeff();
  for (const Complex value : *values) spectrum.eigenvalues.push_back({value, uncertainty * norm});
  if (values->cwiseAbs2().minCoeff() > std::pow(drowned * norm, 2)) return;
  const std::span<Eigenvalue> found = std::span(spectrum.eigenvalues).last(block.rows());
  std::ranges::sort(found, {}, [](const Eigenvalue& e) { return std::abs(e.value); });
  refine_small(block, magnitudes, norm, uncertainty, found);
}

void DenseSpectrum::compute(const Jacobian& jacobian, double uncertainty, Spectrum& spectrum) {
  constexpr Index fewest_for_transport = 10;
  bool is_skewed = false;
  if (jacobian.states() < fewest_for_transport) {
    reduce(jacobian);
  } else {
    Jacobian evened = jacobian;
    is_skewed = undo_transport(evened, Vector::Ones(jacobian.states()));
    reduce(evened);
  }
  compute_blocks(jacobian.pattern->mass, uncertainty, spectrum);
  if (!is_skewed || spectrum.unstable() == 0) return;
  Spectrum again;
  matrix_.transposeInPlace();
  magnitudes_.transposeInPlace();
  compute_blocks(jacobian.pattern->mass, uncertainty, again);
  if (!agree_on_unstable(spectrum, again)) spectrum = {.failed = true};
}

void DenseSpectrum::compute(const Matrix& matrix, const Matrix& magnitudes, double uncertainty, Spectrum& spectrum) {
  matrix_ = matrix;
  magnitudes_ = magnitudes;
  compute_blocks(Vector::Ones(matrix.rows()), uncertainty, spectrum);
}

void DenseSpectrum::compute_blocks(const Vector& mass, double uncertainty, Spectrum& spectrum) {
  spectrum.eigenvalues.clear();
  spectrum.is_whole = true;
  spectrum.failed = !matrix_.allFinite();
  if (spectrum.failed) return;
  spectrum.eigenvalues.reserve(matrix_.rows());
  find_blocks();
  for (std::size_t b = 0; b < blocks_.size(); ++b) {
    const std::span<const int> members = blocks_[b];
    const auto size = static_cast<Index>(members.size());
    if (size == 1) {
      const int i = members[0];
      if (mass[i] != 0) spectrum.eigenvalues.push_back({matrix_(i, i), uncertainty * magnitudes_(i, i)});
      continue;
    }
    block_.resize(size, size);
    block_magnitudes_.resize(size, size);
    for (Index j = 0; j < size; ++j) {
      for (Index i = 0; i < size; ++i) {
        block_(i, j) = matrix_(members[i], members[j]);
        block_magnitudes_(i, j) = magnitudes_(members[i], members[j]);
      }
    }
    append_block_spectrum(block_, block_magnitudes_, uncertainty, spectrum);
  }
  spectrum.sort();
}

// Eliminates the state of each conserved total, leaving its row and column empty.
void DenseSpectrum::reduce(const Jacobian& jacobian) {
  const Index n = jacobian.states();
  matrix_.setZero(n, n);
  magnitudes_.setZero(n, n);
  jacobian.for_each(n, [&](Index i, Index j, Index k) {
    matrix_(i, j) = jacobian.values[k];
    magnitudes_(i, j) = jacobian.magnitudes[k];
  });
  for (Index total = 0; total < n; ++total) {
    if (jacobian.pattern->mass[total] != 0) continue;
    for (Index j = 0; j < n; ++j) {
      const double coefficient = matrix_(total, j);
      if (j == total || coefficient == 0) continue;
      matrix_.col(j) -= coefficient * matrix_.col(total);
      magnitudes_.col(j) += std::abs(coefficient) * magnitudes_.col(total);
    }
    matrix_.col(total).setZero();
    matrix_.row(total).setZero();
  }
}

// By the entries that are zero here, not only in general: on a face such as I = 0 many more are.
void DenseSpectrum::find_blocks() {
  const Index n = matrix_.rows();
  bool same = std::ssize(occupied_) == n * n;
  occupied_.resize(n * n);
  for (Index k = 0; k < n * n; ++k) {
    const char occupied = matrix_.data()[k] != 0 ? 1 : 0;
    same &= std::exchange(occupied_[k], occupied) == occupied;
  }
  if (same) return;
  starts_.assign(1, 0);
  targets_.clear();
  for (Index j = 0; j < n; ++j) {
    for (Index i = 0; i < n; ++i) {
      if (matrix_(i, j) != 0) targets_.push_back(static_cast<int>(i));
    }
    starts_.push_back(static_cast<int>(targets_.size()));
  }
  blocks_ = irreducible_blocks(starts_, targets_);
}

}  // namespace bifold
