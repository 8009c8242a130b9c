#pragma once

#include "bifold/model/vector_field.hpp"

namespace bifold {

/// A field in one parameter as a plain system x' = f(x, p), in the states that no conserved total fixes.
/// A state that the equations keep positive is taken by its logarithm: between epidemics, prevalence may fall to 1e-50,
/// and the period depends on just how far.
class ReducedField {
 public:
  /// For the orbits of this equilibrium.
  ReducedField(VectorField& field, const Vector& rest);

  [[nodiscard]] Index size() const { return std::ssize(free); }
  /// The field's unknowns.
  [[nodiscard]] const Vector& whole(const double* x, double parameter);
  /// The inverse, and its derivative by each state.
  [[nodiscard]] Vector coordinates(const Vector& y) const;
  [[nodiscard]] Vector stretch(const Vector& y) const;
  /// For each column of `states`, a column of `rates` and size() + 1 of `slopes`: by the states, and last by the
  /// parameter. False if a value is not finite.
  bool evaluate(const Matrix& states, double parameter, Matrix& rates, Matrix& slopes);

  /// The features of the rates, at each column of the last evaluation.
  [[nodiscard]] Matrix features() const { return values_.bottomRows(field.features().size()); }

  VectorField& field;
  std::vector<Index> free;  ///< The places of its states among the field's.

  std::vector<char> is_logarithmic;

 private:
  void choose_logarithms(const Vector& rest);
  void spread_slopes(const double* entries, double* slopes);

  std::vector<Index> fixed_;
  Vector whole_, excess_;
  Matrix points_, values_, all_slopes_;
};

}  // namespace bifold
