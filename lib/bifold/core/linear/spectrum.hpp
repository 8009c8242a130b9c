#pragma once

#include <algorithm>
#include <complex>
#include <optional>
#include <vector>

namespace bifold {

struct Eigenvalue {
  std::complex<double> value;
  double noise = 0;  ///< How far rounding may have moved its real part.

  [[nodiscard]] bool is_unstable() const { return value.real() > noise; }
  [[nodiscard]] bool is_neutral() const { return std::abs(value.real()) <= noise; }
  /// Rounding can split a double real eigenvalue into a pair with a tiny imaginary part.
  [[nodiscard]] bool is_real() const { return std::abs(value.imag()) <= noise; }
};

struct Spectrum {
  std::vector<Eigenvalue> eigenvalues;  ///< In descending order of real part.
  bool failed = false;                  ///< They could not be computed.
  bool is_whole = true;                 ///< Else it has the unstable ones, and only some of the stable.

  [[nodiscard]] int unstable() const {
    return static_cast<int>(std::ranges::count_if(eigenvalues, &Eigenvalue::is_unstable));
  }
  [[nodiscard]] int neutral() const {
    return static_cast<int>(std::ranges::count_if(eigenvalues, &Eigenvalue::is_neutral));
  }
  [[nodiscard]] bool is_singular() const {
    return std::ranges::any_of(eigenvalues, [](const Eigenvalue& e) { return e.is_neutral() && e.is_real(); });
  }
  /// Nothing where the linearisation does not decide.
  [[nodiscard]] std::optional<bool> stable() const {
    if (unstable() > 0) return false;
    return failed || neutral() > 0 ? std::nullopt : std::optional(true);
  }
  void sort() {
    std::ranges::sort(eigenvalues, [](const Eigenvalue& a, const Eigenvalue& b) {
      return a.value.real() != b.value.real() ? a.value.real() > b.value.real() : a.value.imag() > b.value.imag();
    });
  }
};

}  // namespace bifold
