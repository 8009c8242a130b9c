#pragma once

#include "bifold/core/linear/blocks.hpp"
#include "bifold/core/linear/jacobian.hpp"
#include "bifold/core/linear/spectrum.hpp"

namespace bifold {

/// Appends the eigenvalues of an irreducible block whose entries are uncertain by `uncertainty` times `magnitudes`.
/// Both matrices are overwritten.
void append_block_spectrum(Matrix& block, Matrix& magnitudes, double uncertainty, Spectrum& spectrum);

/// Every eigenvalue of a Jacobian on the level set of its conserved totals.
class DenseSpectrum {
 public:
  /// Each entry is uncertain by `uncertainty` times its magnitude.
  void compute(const Jacobian& jacobian, double uncertainty, Spectrum& spectrum);
  /// The same for any square matrix.
  void compute(const Matrix& matrix, const Matrix& magnitudes, double uncertainty, Spectrum& spectrum);

 private:
  void compute_blocks(const Vector& mass, double uncertainty, Spectrum& spectrum);
  void reduce(const Jacobian& jacobian);
  void find_blocks();

  Matrix matrix_, magnitudes_, block_, block_magnitudes_;
  std::vector<int> starts_, targets_;
  std::vector<char> occupied_;
  DiagonalBlocks blocks_;
};

}  // namespace bifold
