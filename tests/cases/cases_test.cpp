// Runs the program on the reference cases in this folder and compares its JSON with their answers.
#include <sys/wait.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <set>
#include <string>
#include "catch.hpp"

namespace {

using nlohmann::json;
namespace fs = std::filesystem;

struct Tolerance {
  double relative = 1e-9;
  double absolute = 0;
};

/// Whether `got` has all that `wanted` has; further keys are ignored.
bool matches(const json& got, const json& wanted, Tolerance tolerance) {
  if (wanted.is_object()) {
    for (const auto& item : wanted.items()) {
      if (!got.contains(item.key()) || !matches(got.at(item.key()), item.value(), tolerance)) {
        return false;
      }
    }
    return got.is_object();
  }
  if (wanted.is_array()) {
    return got.is_array() && std::equal(got.begin(), got.end(), wanted.begin(), wanted.end(),
                                        [&](const json& a, const json& b) { return matches(a, b, tolerance); });
  }
  if (!wanted.is_number() || !got.is_number()) {
    return got == wanted;
  }
  constexpr double tolerance_at_zero = 1e-9;
  const auto value = wanted.get<double>();
  const double absolute = tolerance.absolute == 0 && value == 0 ? tolerance_at_zero : tolerance.absolute;
  return std::abs(got.get<double>() - value) <= absolute + (tolerance.relative * std::abs(value));
}

/// A line for each entry of either list that has no partner in the other.
std::string set_difference(json got, const json& wanted, Tolerance tolerance) {
  std::string lines;
  for (const json& item : wanted) {
    const auto partner =
        std::find_if(got.begin(), got.end(), [&](const json& g) { return matches(g, item, tolerance); });
    if (partner == got.end()) {
      lines += "missing: " + item.dump() + '\n';
    } else {
      got.erase(partner);
    }
  }
  for (const json& item : got) {
    lines += "unexpected: " + item.dump() + '\n';
  }
  return lines;
}

json points_of_kinds(const json& points, const std::set<std::string>& kinds) {
  json chosen = json::array();
  for (const json& point : points) {
    if (kinds.contains(point.at("kind").get<std::string>())) {
      chosen.push_back(point);
    }
  }
  return chosen;
}

/// Empty if the answer is what the run expects.
std::string differences(const json& answer, const json& run) {
  const Tolerance tolerance{.relative = run.value("rtol", Tolerance{}.relative), .absolute = run.value("atol", 0.0)};
  std::string lines;
  if (run.contains("points")) {
    lines += set_difference(points_of_kinds(answer.at("points"), run.at("kinds")), run.at("points"), tolerance);
  }
  if (run.contains("equilibria")) {
    lines += set_difference(answer.at("equilibria"), run.at("equilibria"), tolerance);
  }
  const json included = run.value("includes", json::object());
  for (const auto& [key, items] : included.items()) {
    for (const json& item : items) {
      const auto is_it = [&](const json& got) { return matches(got, item, tolerance); };
      lines += std::ranges::any_of(answer.at(key), is_it) ? "" : "missing: " + item.dump() + '\n';
    }
  }
  if (run.contains("values") && !matches(answer, run.at("values"), tolerance)) {
    lines += "wanted " + run.at("values").dump() + "\ngot " + answer.dump() + '\n';
  }
  return lines;
}

std::string shell_word(const std::string& word) {
  std::string quoted = "'";
  for (const char letter : word) {
    quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  }
  return quoted + "' ";
}

std::string command_line(const fs::path& model, const json& arguments) {
  std::string line = shell_word(BIFOLD_PROGRAM) + shell_word(arguments.at(0)) + shell_word(model.string());
  for (std::size_t i = 1; i < arguments.size(); ++i) {
    line += shell_word(arguments.at(i));
  }
  return line + "--json";
}

std::string misses(const std::string& command, const json& run) {
  FILE* pipe = popen(command.c_str(), "r");
  REQUIRE(pipe != nullptr);
  std::string output;
  std::array<char, 4096> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), pipe)) {
    output.append(buffer.data(), count);
  }
  const int status = pclose(pipe);
  if (status != 0) {
    return WIFEXITED(status) ? "exit status " + std::to_string(WEXITSTATUS(status)) : "ended by a signal";
  }
  return differences(json::parse(output), run);
}

/// Each has a test case below.
const std::set<std::string> stages{"core",  "epidemic", "codim2", "sparse", "cycles",
                                   "proof", "wild",     "files",  "events"};

void check_stage(const std::string& stage) {
  int runs = 0;
  for (const fs::path& file : std::set<fs::path>(fs::directory_iterator("tests/cases"), {})) {
    if (file.extension() != ".json") {
      continue;
    }
    const json answers = json::parse(std::ifstream(file));
    for (const json& run : answers.at("runs")) {
      REQUIRE(stages.contains(run.at("stage")));
      if (run.at("stage") == stage) {
        fs::path model = file;
        for (const char* ending : {".ode", ".xml", ".model"}) {
          if (fs::exists(model.replace_extension(ending))) break;
        }
        const std::string command = command_line(model, run.at("args"));
        const std::string report = misses(command, run);
        INFO(command << '\n' << report);
        CHECK(report.empty());
        ++runs;
      }
    }
  }
  CHECK(runs > 0);
}

}  // namespace

TEST_CASE("the comparison accepts only a complete and accurate answer", "[comparison]") {
  const json run = json::parse(R"({"kinds": ["fold"], "points": [{"kind": "fold", "state": {"x": 2, "y": 0}}]})");
  const auto agrees = [&](const std::string& points) {
    return differences(json::parse(R"({"points": [)" + points + "]}"), run).empty();
  };
  const std::string fold = R"({"kind": "fold", "error": 1e-12, "state": {"x": 2.000000001, "y": 1e-10}})";
  CHECK(agrees(fold));
  CHECK(agrees(fold + R"(, {"kind": "hopf"})"));
  CHECK_FALSE(agrees(""));
  CHECK_FALSE(agrees(fold + "," + fold));
  CHECK_FALSE(agrees(R"({"kind": "fold", "state": {"x": 2.00000001, "y": 0}})"));
  CHECK_FALSE(agrees(R"({"kind": "fold", "state": {"x": 2, "y": 1e-8}})"));
  CHECK_FALSE(agrees(R"({"kind": "fold", "state": {"x": 2, "y": null}})"));
  CHECK_FALSE(agrees(R"({"kind": "fold", "state": {"x": 2}})"));
}

TEST_CASE("equilibria and one-parameter diagrams agree with the reference cases", "[core]") { check_stage("core"); }

TEST_CASE("R0 and thresholds agree with the reference cases", "[epidemic]") { check_stage("epidemic"); }

TEST_CASE("two-parameter diagrams agree with the reference cases", "[codim2]") { check_stage("codim2"); }

TEST_CASE("large models agree with the reference cases", "[sparse]") { check_stage("sparse"); }

TEST_CASE("periodic orbits agree with the reference cases", "[cycles]") { check_stage("cycles"); }

TEST_CASE("proofs agree with the reference cases", "[proof]") { check_stage("proof"); }

TEST_CASE("files as they are agree with the reference cases", "[files]") { check_stage("files"); }

TEST_CASE("events agree with the reference cases", "[events]") { check_stage("events"); }

TEST_CASE("hard models of many kinds agree with the reference cases", "[wild]") { check_stage("wild"); }
