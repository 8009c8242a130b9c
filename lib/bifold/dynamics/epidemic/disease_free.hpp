#pragma once

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/dynamics/epidemic/epidemic.hpp"
#include "bifold/dynamics/stability/flow.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// Finds the state in which a population without infection comes to rest.
class DiseaseFree {
 public:
  /// `field` is of the whole model.
  DiseaseFree(const Epidemic& epidemic, const VectorField& field);

  /// All the states, and the parameters of y. Nothing if there is no such state.
  [[nodiscard]] std::optional<Vector> at(const Vector& y, Remarks& remarks);
  /// The derivative of the last state found by each parameter in turn, as columns; NaN where it has none.
  [[nodiscard]] Matrix slopes();
  /// Of the last state found, relative to its size.
  [[nodiscard]] double error() const { return last_ ? last_->error : 0; }

 private:
  [[nodiscard]] std::optional<Equilibrium> follow_last(Vector y);
  [[nodiscard]] std::optional<Equilibrium> from_init(Vector y, Remarks& remarks);

  const Epidemic& epidemic_;
  std::optional<VectorField> healthy_;
  std::optional<FlowStability> flow_;
  std::optional<Equilibrium> last_;
};

}  // namespace bifold
