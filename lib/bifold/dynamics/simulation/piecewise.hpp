#pragma once

#include "bifold/model/equations.hpp"

namespace bifold {

/// A model made smooth between its jumps and kinks. Each of those is a switch, whose mode is the sign or the floor of a
/// guard; the modes are held fixed, as further parameters, until a guard says otherwise. Threads may share it.
class Piecewise {
 public:
  struct Switch {
    Op op = Op::sign;       ///< The mode is this function of the guard.
    bool drives = false;    ///< The rates use it, and not only quantities or conditions.
    bool is_inner = false;  ///< The guard of another uses it.
  };

  /// The conditions are expressions in the model's graph.
  Piecewise(Model model, std::span<const Expr> conditions, std::span<const double> parameters);

  /// With the modes after the model's own parameters.
  [[nodiscard]] const Equations& equations() const { return *equations_; }
  [[nodiscard]] const std::vector<Switch>& switches() const { return switches_; }
  [[nodiscard]] const std::vector<Feature>& features() const { return features_; }
  [[nodiscard]] Index quantities() const { return std::ssize(model_.quantities); }
  [[nodiscard]] Index conditions() const { return conditions_; }

  /// From y = (x, t) to the modes that hold there. Its fixed inputs are the model's own parameters.
  [[nodiscard]] const Tape& modes() const { return *modes_; }
  /// From y to the formulas of each event in turn. Its fixed inputs are the model's own parameters.
  [[nodiscard]] const Tape& effects() const { return *effects_; }
  [[nodiscard]] const std::vector<ResetEvent>& events() const { return model_.events; }
  /// From y and y' to the states, quantities, guards, features, conditions and events' conditions, and then the slope
  /// of each.
  [[nodiscard]] const Tape& readings() const { return *readings_; }

 private:
  Model model_;
  Index conditions_;
  std::vector<Switch> switches_;
  std::vector<Feature> features_;
  std::unique_ptr<Equations> equations_;
  std::unique_ptr<Tape> modes_, readings_, effects_;
};

}  // namespace bifold
