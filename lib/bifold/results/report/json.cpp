#include "bifold/results/report/json.hpp"

#include <algorithm>
#include <cmath>
#include <nlohmann/json.hpp>

#include "bifold/results/schema/schema.hpp"
#include "bifold/results/study/orbit_rows.hpp"

namespace bifold {
namespace {

using Json = nlohmann::ordered_json;
using Texts = std::vector<std::string>;

/// Adds a key that is known to be new; the library's own insertion first searches all the others.
void append(Json& object, std::string key, Json value) {
  object.get_ref<Json::object_t&>().emplace_back(std::move(key), std::move(value));
}

Json number(ColumnSchema::Type type, double value) {
  constexpr double largest_exact_integer = 0x1p53;
  if (!std::isfinite(value)) return nullptr;
  if (type == ColumnSchema::Type::truth) return value != 0;
  const bool is_whole = value == std::trunc(value) && std::abs(value) <= largest_exact_integer;
  if (type == ColumnSchema::Type::count && is_whole) return static_cast<std::int64_t>(value);
  return value;
}

Json complex_pairs(const Table& table, const std::string& group, const Column& real, std::size_t row) {
  const Column* imag = table.find(group + "/imag");
  const bool has_imag = imag != nullptr && imag->numbers.size() == real.numbers.size() && !imag->is_text;
  Json pairs = Json::array();
  for (std::size_t k = 0; k < real.width(); ++k) {
    if (!std::isnan(real.at(row, k))) pairs.push_back(Json::array({real.at(row, k), has_imag ? imag->at(row, k) : 0}));
  }
  return pairs;
}

/// lower/NAME and upper/NAME as "enclosure": {NAME: [lower, upper]}, where there is one.
void add_enclosure(Json& object, const Table& table, const Column& lower, std::size_t row) {
  const Column* upper = table.find("upper" + lower.name.substr(lower.name.find('/')));
  if (upper == nullptr || upper->numbers.size() != lower.numbers.size()) return;
  for (std::size_t element = 0; element < lower.width(); ++element) {
    if (std::isnan(lower.at(row, element))) continue;
    Json& enclosure = object["enclosure"];
    if (enclosure.is_null()) enclosure = Json::object();
    append(enclosure, lower.element_name(element), Json::array({lower.at(row, element), upper->at(row, element)}));
  }
}

void add_cell(Json& object, const Table& table, const Column& column, std::size_t row) {
  using Type = ColumnSchema::Type;
  const ColumnSchema& schema = column_schema(column.name, table.name);
  const std::size_t slash = column.name.find('/');
  const std::string head = column.name.substr(0, slash);
  const std::string group = head == "states" && table.name != "values" ? "state" : head;
  const auto put = [&](std::size_t element, Json value) {
    Json& parent = slash == std::string::npos ? object : object[group];
    if (parent.is_null()) parent = Json::object();
    append(parent, column.element_name(element), std::move(value));
  };
  if (column.is_text) {
    if (!column.texts[row].empty()) put(0, column.texts[row]);
  } else if (schema.type == Type::enclosure) {
    if (head == "lower") add_enclosure(object, table, column, row);
  } else if (schema.type == Type::complex) {
    if (column.name.ends_with("/real")) object[head] = complex_pairs(table, head, column, row);
  } else if (schema.type == Type::list) {
    Json& list = object[head] = Json::array();
    for (std::size_t k = 0; k < column.width() && !std::isnan(column.at(row, k)); ++k)
      list.push_back(column.at(row, k));
  } else {
    for (std::size_t element = 0; element < column.width(); ++element) {
      const double value = column.at(row, element);
      if (!std::isnan(value) || schema.is_promised) put(element, number(schema.type, value));
    }
  }
}

Json row_object(const Table& table, std::size_t row) {
  Json object = Json::object();
  for (const Column& column : table.columns) add_cell(object, table, column, row);
  if (is_cycle_point(table, row)) {
    for (const char* key : {"stable", "eigenvalues"}) object.erase(key);  // They are those of an equilibrium.
  }
  return object;
}

Json row_objects(const Table& table) {
  Json rows = Json::array();
  for (std::size_t row = 0; row < table.rows; ++row) rows.push_back(row_object(table, row));
  return rows;
}

/// The size and attributes of a member of a group, such as a branch.
Json summary(const Table& table) {
  Json object = {{"size", table.rows}};
  for (const auto& [name, attribute] : table.attributes) {
    object[name] = std::visit([](const auto& value) { return Json(value); }, attribute);
  }
  if (const Column* period = table.find("period"); period != nullptr && !period->numbers.empty()) {
    object["period"] = {{"min", std::ranges::min(period->numbers)}, {"max", std::ranges::max(period->numbers)}};
  }
  return object;
}

Json ranges(const Attributes& attributes) {
  const auto& names = attributes.get<Texts>("varied");
  const auto& lower = attributes.get<std::vector<double>>("range_lower");
  const auto& upper = attributes.get<std::vector<double>>("range_upper");
  const auto& log = attributes.get<std::vector<double>>("range_log");
  Json object = Json::object();
  for (std::size_t k = 0; k < std::min({names.size(), lower.size(), upper.size()}); ++k) {
    object[names[k]] = {{"lower", lower[k]}, {"upper", upper[k]}, {"log", k < log.size() && log[k] != 0}};
  }
  return object;
}

/// The keys that a command's output has even when they are empty.
Json skeleton(const Result& result) {
  Json object = {{"command", result.command()},
                 {"model", result.attributes.get<std::string>("model_path")},
                 {"partial", result.partial()}};
  if (result.command() == "info") {
    for (const char* key : {"states", "parameters", "rates"}) object[key] = Json::object();
  } else if (result.command() == "r0") {
    object["r0"] = nullptr;
    for (const char* key : {"disease_free", "elasticities"}) object[key] = Json::object();
  } else if (result.command() == "sweep") {
    object["swept_command"] = result.attributes.get<std::string>("swept_command");
    object["swept"] = result.attributes.get<Texts>("swept");
    for (const char* key : {"sample_count", "shard", "shard_count"}) {
      if (result.attributes.contains(key)) object[key] = result.attributes.get<std::int64_t>(key);
    }
    for (const char* key : {"samples", "summary", "correlations"}) object[key] = Json::array();
    return object;
  } else if (result.command() == "equilibria") {
    for (const char* key : {"equilibria", "families"}) object[key] = Json::array();
  } else if (result.command() == "diagram") {
    object["varied"] = ranges(result.attributes);
    for (const char* key : {"points", "branches", "intervals", "at", "families"}) object[key] = Json::array();
    if (object["varied"].size() == 2) object["curves"] = Json::array();
    if (std::ranges::count(result.attributes.get<Texts>("options"), "--cycles") > 0) {
      for (const char* key : {"cycles", "cycles_at"}) object[key] = Json::array();
    }
  }
  object["totals"] = Json::array();
  return object;
}

/// A list for each column, as a trajectory has many rows.
void add_trajectory(Json& object, const Table& table, const Table* values) {
  const auto list = [&](const Series& series) {
    Json numbers = Json::array();
    for (std::size_t row = 0; row < table.rows; ++row) numbers.push_back(series[row]);
    return numbers;
  };
  if (const Column* times = table.find("t"); times != nullptr && !times->is_text) object["t"] = times->numbers;
  for (const char* group : {"states", "quantities"}) {
    Json& lists = object[group] = Json::object();
    for (const Series& series : table.series(group)) append(lists, series.name(), list(series));
  }
  Json& parameters = object["parameters"] = Json::object();
  if (values != nullptr && values->rows == 1) {
    for (const Series& series : values->series("parameters")) append(parameters, series.name(), series[0]);
  }
  object["error"] = table.attributes.contains("error") ? Json(table.attributes.get<double>("error")) : Json();
  object["events"] = Json::array();
}

/// Each formula in the place that its row names.
void add_formulas(Json& object, const Table& table) {
  for (const char* key : {"equilibria", "points"}) object[key] = Json::array();
  std::string last;
  for (std::size_t row = 0; row < table.rows; ++row) {
    const std::string &what = table.text("what", row), &of = table.text("of", row), &name = table.text("name", row);
    const std::string& formula = table.text("formula", row);
    if (what == "r0" || what == "backward_if") {
      object[what] = formula;
    } else if (what == "F" || what == "V") {
      object[what][of][name] = formula;
    } else if (what == "value" || what == "condition") {
      object["points"].push_back({{"kind", of.substr(0, of.find('['))}, {what, formula}});
    } else if (of.empty()) {
      object[what == "elasticity" ? "elasticities" : what == "disease_free" ? what : what + "s"][name] = formula;
    } else {
      if (std::exchange(last, of) != of) object["equilibria"].push_back(Json::object());
      Json& own = object["equilibria"].back()[what];
      (name.empty() ? own : own[name]) = formula;
    }
  }
}

void add_table(Json& object, const Table& table, bool is_info) {
  const TableSchema& schema = table_schema(table.name);
  if (!schema.is_printed) return;
  if (const std::size_t slash = table.name.find('/'); slash != std::string::npos) {
    object[table.name.substr(0, slash)].push_back(summary(table));
  } else if (!schema.has_one_row || table.rows != 1) {
    object[table.name] = row_objects(table);
  } else if (is_info || table.name == "r0") {
    Json values = row_object(table, 0);
    for (auto& [key, value] : values.get_ref<Json::object_t&>()) object[key] = std::move(value);
  } else {
    object[table.name] = row_object(table, 0);
  }
}

std::string dump(const Json& object) { return object.dump(-1, ' ', false, Json::error_handler_t::replace); }

}  // namespace

std::string json_report(const Result& result) {
  Json object = skeleton(result);
  for (const Table& table : result.tables) {
    if (table.name == "trajectory") {
      add_trajectory(object, table, result.find("values"));
    } else {
      if (table.name == "formulas") add_formulas(object, table);
      add_table(object, table, result.command() == "info");
    }
  }
  if (const auto& search = result.attributes.get<std::string>("search"); !search.empty()) object["search"] = search;
  if (result.attributes.contains("complete")) object["complete"] = result.attributes.get<std::int64_t>("complete") != 0;
  if (result.attributes.contains("proof")) object["proof"] = result.attributes.get<Texts>("proof");
  for (const char* key : {"notes", "warnings"}) object[key] = result.attributes.get<Texts>(key);
  return dump(object) + '\n';
}

std::string json_table(const Table& table, bool partial) {
  // Row by row, since a tree of all of them takes several times the memory of its text.
  std::string json = R"({"table":)" + dump(table.name) + R"(,"partial":)" + dump(partial) + R"(,"rows":[)";
  for (std::size_t row = 0; row < table.rows; ++row)
    json.append(row > 0 ? "," : "").append(dump(row_object(table, row)));
  json += "]}\n";
  return json;
}

}  // namespace bifold
