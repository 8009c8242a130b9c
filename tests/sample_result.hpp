#pragma once

#include <cmath>

#include "bifold/results/schema/result.hpp"

namespace bifold::testing {

/// A diagram written out from x' = μ - x^2, whose equilibria x = ±sqrt(μ) have the eigenvalue -2x.
/// tests/results/store/version_1.h5 holds the same, so it must not change.
inline Result sample_diagram() {
  using Texts = std::vector<std::string>;
  using Numbers = std::vector<double>;
  const auto equilibria = [](std::string name, const Numbers& x) {
    Numbers mu, eigenvalue, stable;
    for (const double value : x) {
      mu.push_back(value * value);
      eigenvalue.push_back(-2 * value);
      stable.push_back(value > 0 ? 1 : value < 0 ? 0 : NAN);
    }
    Table table{.name = std::move(name), .rows = x.size()};
    table.add("parameters/μ", mu);
    table.add("states/x", x);
    table.add("eigenvalues/real", eigenvalue, {{1, 1}});
    table.add("eigenvalues/imag", Numbers(x.size(), 0), {{1, 1}});
    table.add("stable", stable);
    return table;
  };

  Table points = equilibria("points", {0});
  points.add_texts("kind", {"fold"});
  points.add_texts("label", {"fold[1]"});
  points.add_texts("criticality", {""});
  points.add("frequency", {NAN});
  points.add("coefficients/a", {-1});
  points.add("error", {2e-16});

  Table branch = equilibria("branches/1", {2, 0.5, 0, -1, -2});
  branch.add("point", {0, 0, 1, 0, 0});
  branch.attributes["ends"] = Texts{"range", "range"};
  branch.attributes["end_notes"] = Texts{"μ = 4", ""};

  Table intervals{.name = "intervals", .rows = 2};
  intervals.add("lower", {-1, 0});
  intervals.add("upper", {0, 4});
  intervals.add("equilibria", {0, 2});
  intervals.add("stable", {0, 1});

  Result result{.tables = {points, branch, intervals, equilibria("at", {})}};
  result.attributes.insert({{"command", "diagram"},
                            {"model_path", "fold.model"},
                            {"model_text", "param μ = 1\nx' = μ - x^2\n"},
                            {"partial", std::int64_t{0}},
                            {"notes", Texts{}},
                            {"search", "Not searched."},
                            {"varied", Texts{"μ"}},
                            {"range_lower", Numbers{-1}},
                            {"range_upper", Numbers{4}},
                            {"range_log", Numbers{0}}});
  return result;
}

}  // namespace bifold::testing
