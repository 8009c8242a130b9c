#pragma once

#include <memory>

#include "bifold/model/vector_field.hpp"

namespace bifold {

/// An integrator that goes one step at a time. A point is y = (x, t).
class Stepper {
 public:
  enum class Outcome { stepped, undefined, stalled };

  virtual ~Stepper() = default;

  /// The rates have changed at y, and from there on have these fixed inputs. Returns whether the rest of the last step
  /// is given up.
  virtual bool restart(const Vector& y, std::span<const double> fixed) = 0;
  /// An event has reset the states to those of y, within the last step. A restart() follows.
  virtual void jump(const Vector& y) = 0;
  /// A bound on the length of the step that it would take next.
  [[nodiscard]] virtual double proposal() const = 0;
  /// Takes a step. One that chooses its own steps goes no further than `latest`.
  virtual Outcome advance(double latest) = 0;
  /// Where the last step ended.
  [[nodiscard]] virtual double time() const = 0;
  /// Writes x and x' at a time within the last step.
  virtual void interpolate(double t, double* x, double* slope) = 0;
  /// For each state, the size to which its error is relative.
  [[nodiscard]] virtual const Vector& sizes() const = 0;
};

/// Errors are relative, however small a state becomes, down to this fraction of its natural size. The square of a
/// weight must not overflow.
constexpr double least_size = 1e-120;

/// CVODE's BDF on `smooth`, which are the field's equations with their modes held. Begin with restart().
[[nodiscard]] std::unique_ptr<Stepper> cvode_stepper(VectorField& field, const Equations& smooth, double tolerance,
                                                     double least = least_size);

/// The classical methods, which take the rates as they come. The last step is shortened to end at `until`.
[[nodiscard]] std::unique_ptr<Stepper> rk4_stepper(VectorField& field, double step, double until);
[[nodiscard]] std::unique_ptr<Stepper> euler_stepper(VectorField& field, double step, double until);

}  // namespace bifold
