#include "bifold/core/linear/krylov.hpp"

#include <Spectra/LinAlg/Lanczos.h>

#include "bifold/core/linear/hessenberg.hpp"
#include "bifold/core/linear/spectra_support.hpp"

namespace bifold {

using spectra::Arnoldi;
using spectra::Wrapped;

struct Krylov::Engine {
  spectra::Operator map;
  Index most;
  bool is_symmetric;
  std::optional<Arnoldi> general;
  std::optional<Spectra::Lanczos<double, Wrapped>> lanczos;
  Index products = 0;

  [[nodiscard]] Arnoldi& space() { return is_symmetric ? *lanczos : *general; }
};

Krylov::Krylov(LinearMap map, Index most, bool is_symmetric)
    : engine_(new Engine{{std::move(map)}, most, is_symmetric}) {}

bool Krylov::suits(Index most, bool is_symmetric) const {
  return engine_->most >= most && engine_->is_symmetric == is_symmetric;
}

void Krylov::start(const Vector& vector) {
  Engine& engine = *engine_;
  engine.map.work.resize(vector.size());
  engine.map.unit = 0;
  if (engine.is_symmetric && !engine.lanczos) engine.lanczos.emplace(Wrapped(engine.map, {}), engine.most);
  if (!engine.is_symmetric && !engine.general) engine.general.emplace(Wrapped(engine.map, {}), engine.most);
  const Vector unit = vector.normalized();
  Eigen::Map<const Vector> view(unit.data(), unit.size());
  engine.space().init(view, engine.products);
  spectra::FirstStep::orthogonalise(engine.space());
}

Krylov::~Krylov() = default;

bool Krylov::grow(Index dimension) {
  Arnoldi& space = engine_->space();
  if (!std::isfinite(space.f_norm())) return false;
  space.factorize_from(space.subspace_dim(), dimension, engine_->products);
  Matrix h = space.matrix_H().topLeftCorner(dimension, dimension);
  const std::optional<ComplexVector> values = hessenberg_eigenvalues(h);
  if (!values) return false;
  values_ = engine_->map.unit * *values;
  if (engine_->is_symmetric) values_.imag().setZero();
  return true;
}

Krylov::RitzPair Krylov::pair(Complex value) const {
  const Arnoldi& space = engine_->space();
  const Index m = values_.size();
  const Complex scaled = value / engine_->map.unit;
  ComplexVector coordinates = hessenberg_eigenvector(space.matrix_H().topLeftCorner(m, m), scaled);
  const double residual = space.f_norm() * std::abs(coordinates[m - 1]) / std::abs(scaled);
  return {value, std::move(coordinates), residual};
}

Vector Krylov::vector(const Vector& coordinates) const {
  return engine_->space().matrix_V().leftCols(coordinates.size()) * coordinates;
}

// The next unit basis vector is A p(A) start over the product of H's subdiagonal, with p the characteristic
// polynomial of H. Along a left eigenvector it has no more than 1.
double Krylov::gain(Complex point) const {
  const Arnoldi& space = engine_->space();
  const Index m = values_.size();
  const double unit = engine_->map.unit;
  double square = std::norm(point / unit);
  int exponent = 0;
  for (Index j = 0; j < m; ++j) {
    const double below = unit * (j + 1 < m ? space.matrix_H()(j + 1, j) : space.f_norm());
    if (below == 0)
      return (values_.head(m).array() - point).abs2().minCoeff() > 1e-24 * std::norm(point) ? infinity : 0;
    square *= std::norm(point - values_[j]) / (below * below);
    if (square > 1e-100 && square < 1e100) continue;
    int power = 0;
    square = std::frexp(square, &power);
    exponent += power;
  }
  return std::sqrt(std::ldexp(square, exponent));
}

}  // namespace bifold
