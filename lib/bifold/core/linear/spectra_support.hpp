#pragma once

#include <Spectra/LinAlg/Arnoldi.h>
#include <Spectra/MatOp/internal/ArnoldiOp.h>

#include "bifold/core/linear/arnoldi.hpp"

/// What Spectra's factorisations need from their caller, beyond what its manual says.
namespace bifold::spectra {

/// The map divided by the length of its first image, since Spectra compares with absolute thresholds.
struct Operator {
  using Scalar = double;
  LinearMap map;
  mutable Vector work;
  mutable double unit = 0;

  [[nodiscard]] Index rows() const { return work.size(); }
  [[nodiscard]] Index cols() const { return work.size(); }
  void perform_op(const double* in, double* out) const {
    std::copy_n(in, work.size(), work.data());
    map(work);
    if (unit == 0) unit = work.norm();
    Eigen::Map<Vector>(out, work.size()) = work * (1 / unit);
  }
};

using Wrapped = Spectra::ArnoldiOp<double, Operator, Spectra::IdentityBOp>;
using Arnoldi = Spectra::Arnoldi<double, Wrapped>;

/// Spectra orthogonalises its first residual only once. If the first vector is an eigenvector, as for any map of rank
/// 1, that residual is rounding, and may lie along the vector. The basis is then singular, and false values converge.
struct FirstStep : Arnoldi {
  /// To be called after init().
  static void orthogonalise(Arnoldi& space) {
    auto& residual = space.*&FirstStep::m_fac_f;
    double& quotient = (space.*&FirstStep::m_fac_H)(0, 0);
    const auto first = space.matrix_V().col(0);
    for (int pass = 0; pass < 2; ++pass) {
      const double along = first.dot(residual);
      residual -= along * first;
      quotient += along;
    }
    if (residual.norm() <= epsilon * std::abs(quotient)) residual.setZero();
    space.*& FirstStep::m_beta = residual.norm();
  }
};

}  // namespace bifold::spectra
