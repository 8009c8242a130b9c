#pragma once

#include <optional>

#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/model/vector_field.hpp"

namespace bifold {

/// Tells continua of equilibria from isolated ones, and keeps each continuum once.
class Continua {
 public:
  explicit Continua(VectorField& field, bool in_diagram = false) : field_(field), in_diagram_(in_diagram) {}

  /// A mirage is a continuum that only rounding makes: huge terms cancel and hide the others, or a sigmoid has levelled
  /// off. One that is `passing` exists only at this value of the varied parameter.
  enum class Kind : std::uint8_t { isolated, continuum, mirage, passing };

  /// What the equilibrium y is. A `continuum` is then among found().
  Kind absorb(const Vector& y);
  [[nodiscard]] std::vector<Continuum> found() const;

 private:
  struct Piece {
    Continuum family;
    std::vector<Vector> members;
  };

  // A state whose scale is 0 is held.
  [[nodiscard]] Matrix scaled_jacobian(const Vector& scale, Vector& rows);
  [[nodiscard]] Matrix tangents(const Vector& y, const Vector& scale);
  [[nodiscard]] Vector scale_at(const Vector& y, bool holds_zeros);
  bool project(Vector& y, const Vector& scale);
  [[nodiscard]] std::optional<Continuum> continuum_through(const Vector& y, bool holds_zeros);
  [[nodiscard]] std::optional<Continuum> continuum_from_corner(const Vector& y);
  [[nodiscard]] bool is_familiar(const Vector& y) const;
  [[nodiscard]] bool has_levelled_off(const Vector& y, const Vector& member);
  [[nodiscard]] bool persists(const Vector& member);
  [[nodiscard]] bool can_walk(Vector from, const Vector& to);

  VectorField& field_;
  bool in_diagram_;
  std::vector<Piece> pieces_;
};

}  // namespace bifold
