#pragma once

#include <string>
#include <vector>
#include "catch.hpp"

#include "bifold/results/study/options.hpp"
#include "bifold/results/study/run.hpp"

// Short ways to run a model that a test writes out, and to read the result.

namespace bifold::testing {

using Texts = std::vector<std::string>;

inline Result equilibria_of(const std::string& source) { return run(parse_model(source), {}); }

inline Request diagram_request(const std::string& range) {
  return {.command = Command::diagram, .vary = {parse_range(range)}};
}

inline Result diagram_of(const std::string& source, const std::string& range) {
  return run(parse_model(source), diagram_request(range));
}

inline const Table& table_of(const Result& result, const std::string& name) {
  const Table* table = result.find(name);
  REQUIRE(table != nullptr);
  return *table;
}

inline const Column& column_of(const Result& result, const std::string& table, const std::string& name) {
  const Column* column = table_of(result, table).find(name);
  REQUIRE(column != nullptr);
  return *column;
}

inline Approx near(double value, double tolerance = 1e-10) {
  return Approx(value).epsilon(tolerance).margin(value == 0 ? tolerance : 0);
}

}  // namespace bifold::testing
