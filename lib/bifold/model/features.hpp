#pragma once

#include <span>
#include <vector>

#include "bifold/core/expression/graph.hpp"

namespace bifold {

/// A part of the rates in which they can change abruptly. However narrow a sigmoid or a peak is, it cannot hide within
/// a step that changes each feature only a little.
struct Feature {
  enum class Kind {
    ratio,     ///< A sum that divides or stands under a root: its relative change matters.
    exponent,  ///< The argument of exp, tanh and the like: its change matters most near 0.
    angle,     ///< The argument of a periodic function.
    side,      ///< The rates have a kink or a jump where its sign changes.
    stair,     ///< They have a jump where its value changes.
  };
  Kind kind = Kind::ratio;
  Expr value = Graph::zero;
};

[[nodiscard]] std::vector<Feature> find_features(Graph& graph, std::span<const Expr> rates,
                                                 std::span<const Expr> unknowns);

/// An expression that is 0, but undefined where `rate` may have a kink or a jump in `input`.
[[nodiscard]] Expr off_kinks(Graph& graph, Expr rate, Expr input);

/// The largest change of a smooth feature between two points, as a fraction of what one step should cover.
[[nodiscard]] double feature_change(std::span<const Feature> features, const double* from, const double* to);

/// Whether a kink or a jump lies between two points.
[[nodiscard]] bool crosses_kink(std::span<const Feature> features, const double* from, const double* to);

}  // namespace bifold
