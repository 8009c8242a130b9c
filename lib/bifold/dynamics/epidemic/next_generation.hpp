#pragma once

#include "bifold/core/linear/bordered.hpp"
#include "bifold/dynamics/epidemic/epidemic.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// K = F V^-1 at a disease-free state, and its spectral radius R0. Vectors have an entry for every state.
class NextGeneration {
 public:
  NextGeneration(const Epidemic& epidemic, const std::vector<double>& parameters);

  /// `y` holds a disease-free state and the varied parameters. Returns why the method does not apply, if so.
  [[nodiscard]] std::string compute(const Vector& y);

  [[nodiscard]] double r0() const { return r0_; }
  [[nodiscard]] const Jacobian& infections() const { return infections_.jacobian(); }
  /// -V
  [[nodiscard]] const Jacobian& transitions() const { return transitions_.jacobian(); }
  /// The uninfected compartments from which infection arises with nobody infected. K leaves those gains out.
  [[nodiscard]] std::vector<Index> uncounted_sources() const;
  /// Multiplies by K.
  void apply(Vector& infected);

  struct Sensitivity {
    Vector slopes;     ///< NaN where R0 is a multiple eigenvalue that the change would split.
    double error = 0;  ///< Of R0.
  };
  /// The derivatives of R0 along the columns of `changes`, which have the states and then every parameter.
  [[nodiscard]] Sensitivity sensitivity(const Matrix& changes);

 private:
  [[nodiscard]] std::string check_signs();
  void solve(Vector& b, bool transposed);
  [[nodiscard]] bool is_small() const;
  bool find_radius();
  [[nodiscard]] Matrix perron_vectors(bool left);

  const Epidemic& epidemic_;
  VectorField infections_, transitions_;
  BorderedSolver<double> solver_;
  std::vector<Index> entered_;  ///< The compartments that new infections enter; K has no other rows.
  Matrix matrix_;               ///< K on those, if they are few.
  Vector start_;
  double r0_ = not_a_number;
  Index multiplicity_ = 1;
};

}  // namespace bifold
