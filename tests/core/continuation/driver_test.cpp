#include "bifold/core/continuation/driver.hpp"

#include <functional>
#include <numbers>
#include "catch.hpp"

namespace bifold {
namespace {

/// G, G_x and G_y.
using Linearisation = std::array<double, 3>;

Vector pair(double x, double y) {
  Vector v(2);
  v[0] = x;
  v[1] = y;
  return v;
}

/// G(x, y) = 0, solved by Cramer's rule.
class PlaneCurve final : public System {
 public:
  explicit PlaneCurve(std::function<Linearisation(double, double)> function) : function_(std::move(function)) {}

  bool linearise(const Vector& y) override {
    g_ = function_(y[0], y[1]);
    return std::isfinite(g_[0]);
  }
  bool factor(const Vector& normal, const Vector& /*scale*/) override {
    normal_ = normal;
    determinant_ = g_[1] * normal[1] - g_[2] * normal[0];
    return determinant_ != 0;
  }
  void newton_step(double gap, Vector& step) override { step = solve(-g_[0], gap); }
  void null_direction(Vector& direction) override { direction = solve(0, 1); }
  void scale(Vector& scale) override { scale = pair(1, 1); }
  bool at_rounding_level() override { return std::abs(g_[0]) < 1e-15; }
  const Box& box(const Vector& /*y*/) override { return box_; }
  int orientation() override { return determinant_ > 0 ? 1 : -1; }

  CurvePoint start(double x, double y, const Vector& direction) {
    CurvePoint point{pair(x, y), pair(1, 1)};
    REQUIRE(Corrector(*this).correct(point, direction, 1e-3));
    return point;
  }

 private:
  [[nodiscard]] Vector solve(double a, double b) const {
    return pair((a * normal_[1] - g_[2] * b) / determinant_, (g_[1] * b - a * normal_[0]) / determinant_);
  }

  std::function<Linearisation(double, double)> function_;
  Linearisation g_{};
  Vector normal_;
  double determinant_ = 0;
  Box box_{pair(-10, -10), pair(10, 10)};
};

class Watcher final : public Monitor {
 public:
  explicit Watcher(std::function<StepVerdict(const Arc&)> function) : function_(std::move(function)) {}
  StepVerdict review(const Arc& step, bool /*forced*/) override { return function_(step); }

 private:
  std::function<StepVerdict(const Arc&)> function_;
};

Linearisation unit_circle(double x, double y) { return {x * x + y * y - 1, 2 * x, 2 * y}; }

TEST_CASE("a circle is followed once round, back through its start") {
  PlaneCurve circle(unit_circle);
  CurvePoint point = circle.start(1, 0, pair(0, 1));
  double angle = 0;
  int steps = 0;
  Watcher watcher([&](const Arc& arc) {
    const Vector &a = arc.from.y, &b = arc.to.y;
    const double turn = std::atan2(a[0] * b[1] - a[1] * b[0], a[0] * b[0] + a[1] * b[1]);
    CHECK(turn > 0);
    CHECK(std::abs(std::hypot(b[0], b[1]) - 1) < 1e-14);
    angle += turn;
    return ++steps > 1 && Corrector(circle).passes_through(arc, pair(1, 0)) ? StepVerdict::finish() : StepVerdict{};
  });
  CHECK(follow(circle, point, watcher) == Stop::finished);
  CHECK(angle == Approx(2 * std::numbers::pi).margin(StepLimits{}.turn_radians));
  CHECK(steps < 50);
}

TEST_CASE("a hairpin is followed round its tip by a monitor that keeps the orientation") {
  for (const double width : {1e-1, 1e-2, 1e-3}) {
    CAPTURE(width);
    PlaneCurve ellipse([&](double x, double y) {
      return Linearisation{x * x + y * y / (width * width) - 1, 2 * x, 2 * y / (width * width)};
    });
    CurvePoint point = ellipse.start(0, width, pair(1, 0));
    double tip = 0;
    Watcher watcher([&](const Arc& arc) {
      // The sides are nearly parallel, so a jump between them shows in the orientation alone.
      if (arc.to.orientation != arc.from.orientation) return StepVerdict::refuse();
      CHECK(arc.to.tangent[0] * arc.to.y[1] >= 0);
      tip = std::max(tip, arc.to.y[0]);
      return arc.to.y[0] < 0 ? StepVerdict::finish() : StepVerdict{};
    });
    CHECK(follow(ellipse, point, watcher) == Stop::finished);
    CHECK(point.y[1] < 0);
    CHECK(tip > 1 - width * width);
  }
}

TEST_CASE("steps that close in on a test function's zeros find two close folds") {
  for (const double gap : {1e-1, 1e-3, 1e-5}) {
    CAPTURE(gap);
    // y = x^3 - 3 gap^2 x turns at x = -gap and x = gap.
    const auto slope = [&](double x) { return 3 * (x * x - gap * gap); };
    PlaneCurve cubic([&](double x, double y) { return Linearisation{x * (x * x - 3 * gap * gap) - y, slope(x), -1}; });
    CurvePoint point = cubic.start(-1, 3 * gap * gap - 1, pair(1, 3));
    int folds = 0;
    Watcher watcher([&](const Arc& arc) {
      const double before = slope(arc.from.y[0]), now = slope(arc.to.y[0]);
      if (before * now < 0) ++folds;
      return arc.to.y[0] > 1 ? StepVerdict::finish()
                             : StepVerdict{.next_step = step_past_zero(before, now, arc.length())};
    });
    CHECK(follow(cubic, point, watcher) == Stop::finished);
    CHECK(folds == 2);
  }
}

TEST_CASE("the driver says why it stops") {
  Watcher content([](const Arc&) { return StepVerdict{}; });
  PlaneCurve circle(unit_circle);
  CurvePoint point = circle.start(1, 0, pair(0, 1));
  CHECK(follow(circle, point, content, {.points = 10}) == Stop::point_limit);

  PlaneCurve ray([](double x, double y) { return Linearisation{x < 1 ? y : not_a_number, 0, 1}; });
  point = ray.start(0, 0, pair(1, 0));
  CHECK(follow(ray, point, content) == Stop::stalled);
  CHECK(point.y[0] == Approx(1).epsilon(1e-9));
}

}  // namespace
}  // namespace bifold
