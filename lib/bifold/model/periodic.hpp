#pragma once

#include "bifold/model/model.hpp"

// In both, `parameters` holds NaN for each parameter that may take any value.

namespace bifold {

[[nodiscard]] bool depends_on_time(const Model& model);

/// The model with its forcing taken out, if parameters that are 0 switch all of it off, as a does in a*sin(w*t).
[[nodiscard]] std::optional<Model> without_forcing(const Model& model, std::span<const double> parameters);

/// A state that has no bounds, and in which all rates are periodic.
struct Angle {
  std::size_t state = 0;
  double turn = 0;
};

[[nodiscard]] std::vector<Angle> unbounded_angles(const Model& model, std::span<const double> parameters);

/// The model with each angle confined to the turn that has its initial value in the middle.
[[nodiscard]] Model within_one_turn(Model model, std::span<const Angle> angles);

}  // namespace bifold
