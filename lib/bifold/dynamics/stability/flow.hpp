#pragma once

#include <memory>

#include "bifold/core/linear/dense_spectrum.hpp"
#include "bifold/dynamics/stability/stability.hpp"

namespace bifold {

class SparseSpectrum;

/// Equilibria of M x' = F(x): the exponents are the eigenvalues, and a pair crosses at a Hopf point.
class FlowStability final : public Stability {
 public:
  using Stability::Stability;

  void spectrum(Spectrum& spectrum, double error) override;
  void whole_spectrum(Spectrum& spectrum, double error) override;
  void measure_noise(Spectrum& spectrum, double reach) override;
  [[nodiscard]] PointKind kind_of_crossing(Complex /*exponent*/) const override { return PointKind::hopf; }
  [[nodiscard]] std::optional<SpecialPoint> locate_crossing(EquilibriumSystem& system, const Arc& arc, Complex from,
                                                            Complex to) override;

 private:
  DenseSpectrum dense_;
  std::shared_ptr<SparseSpectrum> sparse_;
};

}  // namespace bifold
