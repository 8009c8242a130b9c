#include "bifold/results/report/figure.hpp"

#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include "catch.hpp"

#include "bifold/results/report/figure/builders.hpp"
#include "bifold/results/report/figure/page.hpp"
#include "bifold/results/report/figure/variable.hpp"
#include "bifold/support/error.hpp"
#include "results/figure/examples.hpp"

using namespace bifold;
using namespace bifold::figure;

namespace {

struct Folder {
  std::string path = std::filesystem::temp_directory_path() / "bifold-figure-XXXXXX";
  Folder() { REQUIRE(mkdtemp(path.data()) != nullptr); }
  ~Folder() { std::filesystem::remove_all(path); }
  [[nodiscard]] std::string operator/(const std::string& name) const { return path + "/" + name; }
  [[nodiscard]] std::string read(const std::string& name) const {
    std::ostringstream bytes;
    bytes << std::ifstream(*this / name).rdbuf();
    return bytes.str();
  }
};

Frame last_frame(const Result& result, const FigureOptions& options = {}) {
  return lay_out(chart_of(result, options)).frames.back();
}

double distance(Point a, Point b) { return std::hypot(a.x - b.x, a.y - b.y); }

}  // namespace

TEST_CASE("the default picture shows a hysteresis loop that is small in both directions") {
  const auto [lower, upper] = GENERATE(std::pair{1e-5, 4e-5}, std::pair{0.0, 1.0});
  const Result result = examples::antacid(lower, upper);
  const Chart chart = chart_of(result, {});
  CHECK(chart.panels.size() == (upper == 1 ? 2 : 1));
  CHECK(chart.panels.front().x.scale.upper == upper);
  CHECK(chart.panels.back().y.label == "u");
  CHECK(chart.panels.back().x.label == "α");
  const Frame frame = last_frame(result);
  REQUIRE(frame.markers.size() == 3);
  CHECK(frame.labels.size() == 3);
  CHECK(frame.markers[1].at.x - frame.markers[2].at.x > 40);
  CHECK(frame.markers[1].at.y - frame.markers[0].at.y > 40);
  CHECK(frame.markers[2].at.y - frame.markers[1].at.y > 40);
}

TEST_CASE("strokes change exactly at the special points, and the curve turns at the folds") {
  const Frame frame = last_frame(examples::antacid(1e-5, 4e-5));
  std::vector<Dash> dashes(frame.paths.size());
  std::ranges::transform(frame.paths, dashes.begin(), [](const Path& path) { return path.stroke.dash; });
  REQUIRE(dashes == std::vector{Dash::solid, Dash::dashed, Dash::solid, Dash::dashed, Dash::solid});
  CHECK(distance(frame.paths[0].points.back(), frame.markers[0].at) < 1e-9);
  CHECK(distance(frame.paths[3].points.front(), frame.markers[1].at) < 1e-9);
  CHECK(distance(frame.paths[3].points.back(), frame.markers[2].at) < 1e-9);
  CHECK(std::ranges::max(frame.paths[2].points, {}, &Point::x).x <= frame.markers[1].at.x + 1e-9);
  CHECK(std::ranges::min(frame.paths[4].points, {}, &Point::x).x >= frame.markers[2].at.x - 1e-9);
}

TEST_CASE("curves are smooth except at corners, and end at gaps") {
  Curve circle;
  for (int i = 0; i <= 16; ++i)
    circle.push_back({{100 + 80 * std::cos(i * M_PI / 8), 100 + 80 * std::sin(i * M_PI / 8)}});
  const Path round = trace_curve(circle, {200, 200}).at(0);
  double error = 0;
  for (const Point point : round.points) error = std::max(error, std::abs(distance(point, {100, 100}) - 80));
  CHECK(error < 0.2);  // Chords are off by 1.5.

  const Path kinked = trace_curve({{{0, 50}}, {.at = {50, 0}, .corner = true}, {{100, 50}}}, {100, 100}).at(0);
  CHECK(simplified(kinked.points).size() == 3);
  CHECK(trace_curve({{{0, 0}}, {{10, 10}}, {{20, NAN}}, {{30, 10}}, {{40, 1e300}}}, {100, 100}).size() == 2);
}

TEST_CASE("coincident dashed branches are drawn once") {
  const auto dashed_length = [](const Frame& frame) {
    double length = 0;
    for (const Path& path : frame.paths) {
      for (std::size_t i = 1; path.stroke.dash == Dash::dashed && i < path.points.size(); ++i) {
        length += distance(path.points[i - 1], path.points[i]);
      }
    }
    return length;
  };
  examples::Diagram diagram("a", 0, 1, {"x"});
  const double once = dashed_length(last_frame(diagram.branch({{0, {0}, 0}, {1, {1}, 0}}).result));
  diagram.branch({{1, {1}, 0}, {0.3, {0.3}, 0}, {0, {0}, 0}});
  CHECK(dashed_length(last_frame(diagram.result)) == Approx(once));
  diagram.branch({{0, {1}, 0}, {1, {0}, 0}});
  CHECK(dashed_length(last_frame(diagram.result)) == Approx(2 * once));
}

TEST_CASE("a peak between two nearly level points is drawn round") {
  Curve arch;
  for (const double x : {-90, -70, -30, 32, 70, 90}) arch.push_back({{100 + x, std::sqrt(100 * 100 - x * x)}});
  const std::vector<Path> paths = trace_curve(arch, {200, 200});
  REQUIRE(paths.size() == 1);
  CHECK(std::ranges::max(paths[0].points, {}, &Point::y).y == Approx(100).margin(1));
}

TEST_CASE("crowded labels keep clear of each other, the frame and the curve") {
  std::vector<Marker> markers(7);
  for (int i = 0; i < 7; ++i) markers[i] = {.at = {3.0 * i, 100}, .label = "fold[" + std::to_string(i + 1) + "]"};
  const std::vector<Label> labels =
      place_labels(markers, trace_curve({{{0, 100}}, {{300, 100}}}, {300, 200}), {300, 200});
  REQUIRE(labels.size() == markers.size());
  for (const Label& label : labels) {
    CHECK(label.box.low.x > 0);
    CHECK((label.box.low.y > 100 || label.box.high.y < 100));
    CHECK(std::ranges::count_if(labels, [&](const Label& other) { return other.box.overlaps(label.box); }) == 1);
  }
}

TEST_CASE("the enlarged panel is filled by a small isola, not by a distant branch") {
  examples::Diagram diagram("p", 0, 1, {"x"});
  diagram.branch({{0, {1}, 1}, {1, {2}, 1}});
  const examples::Row top{0.37, {3.01}, 1};
  diagram.branch({top, {0.38, {3}, 0, "fold"}, {0.37, {2.99}, 0}, {0.36, {3}, 0, "fold"}, top}, "closed");
  const Chart chart = chart_of(diagram.result, {});
  REQUIRE(chart.panels.size() == 2);
  CHECK(chart.panels[0].y.scale.position(1) > 0);
  const Scale& height = chart.panels[1].y.scale;
  CHECK(height.position(2.99) == Approx(0.1).margin(0.1));
  CHECK(height.position(3.01) == Approx(0.9).margin(0.1));
}

TEST_CASE("special points that are far apart vertically need no enlarged panel") {
  examples::Diagram diagram("p", 0, 1, {"x"});
  diagram.branch({{0, {0}, 1}, {0.51, {1}, 0, "fold"}, {0, {2}, 0}});
  diagram.branch({{1, {3}, 1}, {0.5, {4}, 0, "fold"}, {1, {5}, 0}});
  CHECK(chart_of(diagram.result, {}).panels.size() == 1);
}

TEST_CASE("the vertical axis separates symmetric branches and does not follow one to infinity") {
  const Panel fork = chart_of(examples::pitchfork(), {}).panels.at(0);
  CHECK(fork.y.label == "x");
  CHECK(fork.y.scale.kind == Scale::Kind::linear);
  const Scale scale = chart_of(examples::asymptote(), {}).panels.at(0).y.scale;
  CHECK(scale.position(1) - scale.position(-2) > 0.05);
}

TEST_CASE("options choose the variables and the scales") {
  Result result = examples::antacid(1e-5, 4e-5);
  const Chart chart = chart_of(result, {.x = "u", .y = {"p", "alpha"}, .log_y = false});
  REQUIRE(chart.panels.size() == 2);
  CHECK(chart.panels[0].x.scale.upper == Approx(0.06).margin(0.005));
  CHECK(chart.panels[0].y.scale.kind == Scale::Kind::linear);
  CHECK_THROWS_WITH(chart_of(result, {.x = "alpah"}), ContainsSubstring("did you mean 'alpha'"));
  result.attributes["range_log"] = std::vector{1.0};
  CHECK(chart_of(result, {}).panels[0].x.scale.position(2e-5) == Approx(0.5));
  CHECK(chart_of(result, {.log_x = false}).panels[0].x.scale.position(2.5e-5) == Approx(0.5));

  const Table table = examples::two_equilibria().tables[0];
  for (const auto& [name, value] : {std::pair{"v", 3}, {"v[2]", -4}, {"min(v)", -4}, {"norm(v)", 5}}) {
    CHECK(find_variable(table, name).values(table)[0] == value);
  }
  CHECK_THROWS_WITH(find_variable(table, "v[3]"), ContainsSubstring("v[1] to v[2]"));
}

TEST_CASE("every axis has distinct numbers, whatever its values") {
  const auto values =
      GENERATE(std::vector<double>{}, std::vector{0.0}, std::vector{1.0, 1 + 1e-11}, std::vector{-1e308, 1e308},
               std::vector{1e-320, 1.0}, std::vector{1e-200, 1e200}, std::vector{-7e-9, -2e-9}, std::vector{2.0, 30.0});
  const Scale scale = fit_scale({.values = values}, GENERATE(false, true)).padded(0.06);
  CAPTURE(values, scale.kind);
  std::vector<std::string> numbers;
  for (const Tick& tick : scale.ticks(8)) {
    if (!tick.number.empty()) numbers.push_back(tick.number + "^" + tick.exponent);
  }
  std::ranges::sort(numbers);
  CHECK(numbers.size() >= 2);
  CHECK(numbers.size() <= 12);
  CHECK(std::ranges::adjacent_find(numbers) == numbers.end());
}

TEST_CASE("eigenvalues are drawn in the complex plane") {
  const Panel panel = chart_of(examples::two_equilibria(), {}).panels.at(0);
  REQUIRE(panel.markers.size() == 4);
  CHECK(distance(panel.markers[2].at, {-0.5, -2}) == 0);
  CHECK(panel.markers[2].symbol.filled);
  CHECK_FALSE(panel.markers[3].symbol.filled);
}

TEST_CASE("each format is written, and an SVG is the same every time") {
  const Folder folder;
  for (const char* name : {"a.pdf", "a.PNG", "a.svg", "b.svg"})
    write_figure(examples::antacid(0, 1), {}, folder / name);
  CHECK(folder.read("a.pdf").starts_with("%PDF"));
  CHECK(folder.read("a.PNG").starts_with("\x89PNG"));
  CHECK_THAT(folder.read("a.svg"), ContainsSubstring("stroke-dasharray") && ContainsSubstring(">branch point<"));
  CHECK(folder.read("a.svg") == folder.read("b.svg"));
  CHECK_THAT(folder.read("a.gp"), ContainsSubstring("set terminal svg"));
}

TEST_CASE("an empty and partial diagram says both") {
  const Folder folder;
  Result result = examples::Diagram("k", 0, 1, {"x"}).result;
  result.attributes["partial"] = std::int64_t{1};
  write_figure(result, {}, folder / "a.svg");
  CHECK_THAT(folder.read("a.svg"), ContainsSubstring("no equilibria found") && ContainsSubstring("Partial result"));
}

TEST_CASE("names, titles and paths stay text") {
  const Folder folder;
  const std::string words =
      GENERATE("`echo a`", "\"`echo a`\"", "'a' @marker", "a_b^{c} %s", "a\\", "\\\"; quit #", "\\101\\n");
  const Result result = examples::Diagram(words, 0, 1, {"x"}).branch({{0, {0}, 1}, {1, {1}, 1}}).result;
  write_figure(result, {.title = "<script>\n&#x;]]>\xff"}, folder / ("|" + words + ".svg"));
  const std::string svg = folder.read("|" + words + ".svg");
  CHECK_THAT(svg, ContainsSubstring(">" + words + "<") && ContainsSubstring("&lt;script"));
  CHECK_THAT(svg, !ContainsSubstring("<script") && !ContainsSubstring("&#x") && !ContainsSubstring("]]>") &&
                      !ContainsSubstring("\xff"));
}

TEST_CASE("a figure that cannot be drawn says why and loses nothing") {
  const Folder folder;
  const Result result = examples::pitchfork();
  CHECK_THROWS_WITH(write_figure(result, {}, folder / "a.jpg"), ContainsSubstring(".svg, .pdf or .png"));
  CHECK_THROWS_AS(write_figure(result, {}, folder / "absent/a.svg"), InputError);
  CHECK_THROWS_AS(write_figure({}, {}, folder / "a.svg"), InputError);
  std::ofstream(folder / "mine.gp") << "plot x";
  CHECK_THROWS_WITH(write_figure(result, {}, folder / "mine.svg"), ContainsSubstring("mine.gp"));
  CHECK(folder.read("mine.gp") == "plot x");

  std::ofstream(folder / "a.svg") << "old";
  const char* variable = std::getenv("PATH");
  const std::string search_path = variable != nullptr ? variable : "";
  setenv("PATH", folder.path.c_str(), 1);
  CHECK_THROWS_WITH(write_figure(result, {}, folder / "a.svg"), ContainsSubstring("gnuplot is not on the PATH"));
  std::ofstream(folder / "gnuplot") << "#!/bin/sh\necho half; echo out of ink >&2; exit 1\n";
  std::filesystem::permissions(folder / "gnuplot", std::filesystem::perms::owner_all);
  CHECK_THROWS_WITH(write_figure(result, {}, folder / "a.svg"), ContainsSubstring("out of ink"));
  setenv("PATH", search_path.c_str(), 1);
  CHECK(folder.read("a.svg") == "old");
}
