#pragma once

#include <array>
#include <string>
#include <vector>

#include "bifold/results/schema/result.hpp"

namespace bifold {

/// `missing` and `extra` are of whole files.
enum class Change { appeared, vanished, moved, stability, changed, partial, missing, extra };

inline constexpr auto change_names = std::to_array<const char*>(
    {"appeared", "vanished", "moved", "stability", "changed", "partial", "missing", "extra"});

struct Difference {
  Change change = Change::changed;
  std::string table;  ///< Empty if it concerns the whole result.
  std::string description;
};

struct Comparison {
  std::string file;  ///< Relative to the folders, if folders are compared.
  std::vector<Difference> differences;
  std::vector<std::string> notes;  ///< What was left out, or compared less sharply.
  bool partial = false;            ///< Either result is.
};

inline constexpr double default_rtol = 1e-6;

/// What differs by more than the relative tolerance, wherever the steps fell and however curves are cut and ordered.
[[nodiscard]] Comparison compare(const Result& old, const Result& fresh, double rtol = default_rtol);

/// Two stored results, or all those in and below two folders. Throws InputError.
[[nodiscard]] std::vector<Comparison> compare_paths(const std::string& old, const std::string& fresh,
                                                    double rtol = default_rtol);

[[nodiscard]] std::string comparison_text(const std::vector<Comparison>& comparisons, double rtol);
[[nodiscard]] std::string comparison_json(const std::vector<Comparison>& comparisons, double rtol);

}  // namespace bifold
