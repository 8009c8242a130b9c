// The search and the tracer know a kind of dynamics only by its Stability. Here is one that they have never seen.
#include <numbers>

#include "bifold/dynamics/branches/branch_set.hpp"
#include "bifold/dynamics/stability/flow.hpp"
#include "bifold/dynamics/stability/matching.hpp"
#include "bifold/model/readers/reader.hpp"
#include "catch.hpp"

using namespace bifold;

namespace {

/// Fixed points of the map x -> x + F(x).
class MapStability final : public Stability {
 public:
  using Stability::Stability;

  void spectrum(Spectrum& spectrum, double error) override {
    FlowStability(field).spectrum(spectrum, error);
    for (Eigenvalue& e : spectrum.eigenvalues) e.value = std::log(1.0 + e.value);
    spectrum.sort();
  }
  [[nodiscard]] PointKind kind_of_crossing(Complex exponent) const override {
    return exponent.imag() > 3.14 ? PointKind::period_doubling : PointKind::torus;
  }
};

Diagram diagram_of_map(const std::string& source, Span span) {
  const Model model = parse_model(source);
  const Equations equations(model, parameter_values(model), {.varied = {0}, .free = {0}});
  VectorField field(equations, parameter_values(model), {span});
  MapStability stability(field);
  return full_diagram(stability);
}

}  // namespace

TEST_CASE("the logistic map gains a fixed point at r = 1, which doubles its period at r = 3") {
  const Diagram diagram = diagram_of_map("param r = 1.5\nx' = r*x*(1 - x) - x\ndomain x in [0, 1]", {0.5, 3.5});
  CHECK_FALSE(diagram.remarks.partial);
  REQUIRE(diagram.points.size() == 2);
  CHECK(diagram.points[0].kind == PointKind::branch);
  CHECK(std::abs(diagram.points[0].y[1] - 1) < 1e-12);
  CHECK(diagram.points[1].kind == PointKind::period_doubling);
  CHECK(std::abs(diagram.points[1].y[1] - 3) < 1e-10);
}

TEST_CASE("the delayed logistic map has an invariant circle from r = 2, with a sixth of a turn in each step") {
  const Diagram diagram =
      diagram_of_map("param r = 1.5\nx' = r*x*(1 - y) - x\ny' = x - y\ndomain x, y in [0.1, 1]", {1.4, 2.2});
  REQUIRE(diagram.points.size() == 1);
  CHECK(diagram.points[0].kind == PointKind::torus);
  CHECK(std::abs(diagram.points[0].y[2] - 2) < 1e-10);
  CHECK(std::abs(diagram.points[0].frequency - std::numbers::pi / 3) < 1e-9);
}

TEST_CASE("eigenvalues that pass each other keep their partners") {
  const Spectrum before{{{{-0.1, 2}}, {{-0.3, 1}}}}, now{{{{-0.05, 1}}, {{-0.1, 2}}}};
  CHECK(match(before, now).at(0).now == 1);
  // Real ones can be told apart only by where they were heading.
  const Spectrum slow{{{-0.1}, {-0.3}}}, passed{{{-0.05}, {-0.1}}};
  CHECK(match(slow, passed).at(0).now == 0);
  CHECK(match(slow, passed, std::array<Complex, 2>{-0.1, 0.0}).at(0).now == 1);
}
