#pragma once

#include "bifold/core/linear/dense_spectrum.hpp"
#include "bifold/core/linear/rightmost.hpp"
#include "bifold/core/linear/sparse_structure.hpp"

namespace bifold {

/// The eigenvalues that decide the stability of a large Jacobian. The small blocks of its block-triangular form are
/// done densely, which spares a chain of stages its Jordan block, and the large ones together by Rightmost.
class SparseSpectrum {
 public:
  explicit SparseSpectrum(const Pattern& pattern);

  /// `scale` is the size of each state, and `error` how far the point may be from the one meant, relative to that.
  void compute(const Jacobian& jacobian, const Vector& scale, double error, Spectrum& spectrum);

 private:
  void find_blocks();
  void append_block(std::span<const int> members, double uncertainty, Spectrum& spectrum);
  [[nodiscard]] SpectralBounds survey(const Jacobian& jacobian, bool is_symmetric) const;

  const Pattern& pattern_;
  std::shared_ptr<const SparseStructure> structure_;
  Vector values_, magnitudes_;
  std::vector<char> occupied_;
  DiagonalBlocks blocks_;
  std::vector<int> block_of_, place_;  ///< For each state or sum.
  DenseSpectrum dense_;
  Rightmost rightmost_;
};

}  // namespace bifold
