#pragma once

#include <cmath>
#include <functional>
#include <string>
#include <vector>

#include "bifold/results/schema/result.hpp"

// Results built from closed forms, so that figures are tested apart from the numerics.
namespace examples {

struct Row {
  double parameter;
  std::vector<double> states;
  double stable;
  std::string kind;  ///< Of a special point.
};

class Diagram {
 public:
  Diagram(std::string parameter, double lower, double upper, std::vector<std::string> states)
      : parameter_(std::move(parameter)), states_(std::move(states)) {
    result.attributes["command"] = std::string("diagram");
    result.attributes["varied"] = std::vector{parameter_};
    result.attributes["range_lower"] = std::vector{lower};
    result.attributes["range_upper"] = std::vector{upper};
    result.tables.push_back(table("points", {}));
  }

  Diagram& branch(const std::vector<Row>& rows, const std::string& end = "range") {
    bifold::Table branch = table("branches/" + std::to_string(result.tables.size()), rows);
    std::vector<double> point;
    point.reserve(rows.size());
    for (const Row& row : rows) point.push_back(row.kind.empty() ? 0 : number_of(row));
    branch.add("point", point);
    branch.attributes["ends"] = std::vector<std::string>{"range", end};
    result.tables.push_back(branch);

    std::vector<std::string> kinds, labels;
    for (const Row& row : points_) {
      kinds.push_back(row.kind);
      labels.push_back(row.kind + "[" + std::to_string(kinds.size()) + "]");
    }
    result.tables[0] = table("points", points_);
    result.tables[0].add_texts("kind", kinds);
    result.tables[0].add_texts("label", labels);
    return *this;
  }

  bifold::Result result;

 private:
  double number_of(const Row& row) {
    for (std::size_t i = 0; i < points_.size(); ++i) {
      if (points_[i].parameter == row.parameter && points_[i].states == row.states) return i + 1;
    }
    points_.push_back(row);
    return points_.size();
  }

  [[nodiscard]] bifold::Table table(std::string name, const std::vector<Row>& rows) const {
    bifold::Table made{.name = std::move(name), .rows = rows.size()};
    const auto add = [&](const std::string& column, const std::function<double(const Row&)>& get) {
      std::vector<double> numbers(rows.size());
      for (std::size_t i = 0; i < rows.size(); ++i) numbers[i] = get(rows[i]);
      made.add(column, numbers);
    };
    add("parameters/" + parameter_, [](const Row& row) { return row.parameter; });
    add("stable", [](const Row& row) { return row.kind.empty() ? row.stable : NAN; });
    for (std::size_t i = 0; i < states_.size(); ++i) {
      add("states/" + states_[i], [&](const Row& row) { return row.states[i]; });
    }
    return made;
  }

  std::string parameter_;
  std::vector<std::string> states_;
  std::vector<Row> points_;
};

/// The antacid model, whose positive branch is explicit in u.
inline bifold::Result antacid(double lower, double upper) {
  constexpr double mu = 3.91389e-5, delta = 2e-4, beta = 1e-8, kp = 0.1, ku = 1e-4, gamma = 20, eps = 1e-8, ks = 2.1;
  constexpr double first_fold = 1.007165615683e-4, second_fold = 1.937978242165e-3;
  const auto at = [&](double u, const std::string& kind = "") {
    const double loss = beta * u / (ku * ku + u * u);
    const double p = 1 - u - loss * u / mu;
    double s = 0, a = 0;
    for (int iteration = 0; iteration < 20; ++iteration) {
      s = loss * u / mu - a;
      a = gamma / (mu + eps) * std::pow(s, 3) / (std::pow(ks, 3) + std::pow(s, 3));
    }
    return Row{(mu + delta + loss) * (kp + u) / p, {p, u, s, a}, u < first_fold || u > second_fold ? 1.0 : 0.0, kind};
  };
  std::vector<Row> rows{at(0, "branch")};
  for (double odds = 1e-6; rows.back().parameter < upper; odds *= 1.25) {
    const double u = (1 - beta / mu) * odds / (1 + odds);
    for (const double fold : {first_fold, second_fold}) {
      if (rows.back().states[1] < fold && fold < u) rows.push_back(at(fold, "fold"));
    }
    rows.push_back(at(u));
  }
  return Diagram("alpha", lower, upper, {"p", "u", "s", "a"})
      .branch({{lower, {1, 0, 0, 0}, 1}, rows[0], {upper, {1, 0, 0, 0}, 0}})
      .branch(rows)
      .result;
}

/// x' = r x + x^3 - x^5 and z = x^2: a subcritical pitchfork whose two halves coincide in z.
inline bifold::Result pitchfork() {
  std::vector<Row> rows;
  for (int i = -13; i <= 13; ++i) {
    const double x = i / 7.0 * std::sqrt(0.5);
    rows.push_back({x * x * (x * x - 1),
                    {x * x, x},
                    std::abs(i) > 7 ? 1.0 : 0.0,
                    i == 0             ? "branch"
                    : std::abs(i) == 7 ? "fold"
                                       : ""});
  }
  return Diagram("r", -0.5, 1, {"z", "x"}).branch({{-0.5, {0, 0}, 1}, rows[13], {1, {0, 0}, 0}}).branch(rows).result;
}

/// x = 1/k, which runs off to infinity, above a level branch with a Hopf point.
inline bifold::Result asymptote() {
  std::vector<Row> rows;
  rows.reserve(120);
  for (int i = 0; i < 120; ++i) rows.push_back({std::pow(0.8, i), {std::pow(0.8, -i)}, 0});
  return Diagram("k", 0, 1, {"x"})
      .branch(rows, "unbounded")
      .branch({{0, {-2}, 1}, {0.5, {-2}, 0, "hopf"}, {1, {-2}, NAN}})
      .result;
}

inline bifold::Result two_equilibria() {
  bifold::Table table{.name = "equilibria", .rows = 2};
  table.add("states/x", {1, 0});
  table.add("states/v", {3, -4, 0, 0}, {{1, 2}});
  table.add("eigenvalues/real", {-0.5, -0.5, 1, -2}, {{1, 2}});
  table.add("eigenvalues/imag", {2, -2, 0, 0}, {{1, 2}});
  table.add("stable", {1, 0});
  bifold::Result result{.tables = {table}};
  result.attributes["command"] = std::string("equilibria");
  return result;
}

}  // namespace examples
