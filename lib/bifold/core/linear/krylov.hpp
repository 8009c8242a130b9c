#pragma once

#include "bifold/core/linear/arnoldi.hpp"
#include "bifold/core/support/random.hpp"

namespace bifold {

/// A growing Krylov space of a map, with the Arnoldi factorisation A V = V H + f e'.
class Krylov {
 public:
  struct RitzPair {
    Complex value;
    ComplexVector coordinates;
    double residual = 0;  ///< Relative to the value.
  };

  /// `most` is the largest dimension that a space will reach.
  Krylov(LinearMap map, Index most, bool is_symmetric)
      : map_(std::move(map)), most_(most), is_symmetric_(is_symmetric) {}

  [[nodiscard]] bool suits(Index most, bool is_symmetric) const {
    return most_ >= most && is_symmetric_ == is_symmetric;
  }
  /// Begins a new space, in the memory of the last.
  void start(const Vector& vector);

  /// Extends the space to this dimension, and computes its Ritz values. False if that fails.
  bool grow(Index dimension);
  [[nodiscard]] const ComplexVector& values() const { return values_; }
  [[nodiscard]] RitzPair pair(Complex value) const;
  [[nodiscard]] Vector vector(const Vector& coordinates) const {
    return basis_.leftCols(coordinates.size()) * coordinates;
  }

  /// If `point` is an eigenvalue, the unit start has at most 1/gain along its left eigenvector. So for a random start
  /// a large gain rules the point out, however far from normal the map is.
  [[nodiscard]] double gain(Complex point) const;

 private:
  double orthogonalise(Vector& v, Index columns, Eigen::Ref<Vector> along) const;

  LinearMap map_;
  Index most_, dimension_ = 0;
  bool is_symmetric_;
  Matrix basis_, hessenberg_;  ///< With f, as the next column of V and the next row of H.
  double unit_ = 1;            ///< The length of the image of the unit start.
  Random random_;
  ComplexVector values_;
};

}  // namespace bifold
