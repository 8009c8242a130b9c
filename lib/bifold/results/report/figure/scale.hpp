#pragma once

#include <optional>
#include <string>
#include <vector>

namespace bifold::figure {

struct Tick {
  double value = 0;
  std::string number;    ///< "2.5"; empty for a minor tick.
  std::string exponent;  ///< "−5", raised after the number.
};

/// Maps values to positions along an axis, 0 at `lower` and 1 at `upper`.
struct Scale {
  /// `symlog` is asinh(value / knee): logarithmic for either sign beyond the knee, and linear through 0.
  enum class Kind { linear, log, symlog };
  Kind kind = Kind::linear;
  double lower = 0;
  double upper = 1;
  double knee = 1;
  bool counts = false;             ///< Only whole values are numbered.
  std::vector<std::string> names;  ///< If there are any, they stand at 1, 2, ... in place of numbers.

  /// Not finite for a value that has no place on the axis.
  [[nodiscard]] double position(double value) const;
  [[nodiscard]] double value(double position) const;
  /// With room added at both ends, as a fraction of the length.
  [[nodiscard]] Scale padded(double fraction) const;
  /// Round values, of which at most about `most` are numbered.
  [[nodiscard]] std::vector<Tick> ticks(int most) const;
  /// The power of ten in which the ticks are numbered.
  [[nodiscard]] int unit_exponent() const;
  bool operator==(const Scale&) const = default;
};

/// What an axis has to show.
struct Spread {
  std::vector<double> values;    ///< All of these lie on the axis.
  std::vector<double> features;  ///< These should also be told apart, from each other and from the ends.
  double resolution = 0.05;      ///< The fraction of the axis that tells two features apart.
};

/// Unless `log` decides, linear if that does not squash the features. A log axis that must hold 0 becomes symlog.
[[nodiscard]] Scale fit_scale(const Spread& spread, std::optional<bool> log);

}  // namespace bifold::figure
