#pragma once

#include <functional>
#include <memory>

#include "bifold/core/linear/vector.hpp"

namespace bifold {

/// Overwrites its argument with its image.
using LinearMap = std::function<void(Vector&)>;

/// A growing Krylov space of a map, by Spectra's Arnoldi factorisation or, for a symmetric map, Lanczos's.
class Krylov {
 public:
  struct RitzPair {
    Complex value;
    ComplexVector coordinates;
    double residual = 0;  ///< Relative to the value.
  };

  /// `most` is the largest dimension that a space will reach.
  Krylov(LinearMap map, Index most, bool is_symmetric);
  ~Krylov();

  [[nodiscard]] bool suits(Index most, bool is_symmetric) const;
  /// Begins a new space, in the memory of the last.
  void start(const Vector& vector);

  /// Extends the space to this dimension, and computes its Ritz values. False if that fails.
  bool grow(Index dimension);
  [[nodiscard]] const ComplexVector& values() const { return values_; }
  [[nodiscard]] RitzPair pair(Complex value) const;
  [[nodiscard]] Vector vector(const Vector& coordinates) const;

  /// If `point` is an eigenvalue, the unit start has at most 1/gain along its left eigenvector. So for a random start
  /// a large gain rules the point out, however far from normal the map is.
  [[nodiscard]] double gain(Complex point) const;

 private:
  struct Engine;
  std::unique_ptr<Engine> engine_;
  ComplexVector values_;
};

}  // namespace bifold
