#include "bifold/core/support/random.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/proof/bifurcation.hpp"
#include "bifold/model/equations.hpp"
#include "studies.hpp"

namespace bifold::testing {

// The other branch is p = x^2 - 2 d x, or x^4 - 2 d^2 x^2, and turns at x = d. All its curvature comes through y.
TEST_CASE("the box of a branch point stops short of a fold beside it") {
  Random random;
  for (int trial = 0; trial < 40; ++trial) {
    const bool is_pitchfork = trial % 2 == 1;
    const std::string fold = text("{:.2e}", std::pow(10.0, random.uniform(-3, 0)));
    const Model model = parse_model(text("param p = 0, d = {}\nx' = x*(p + y)\ny' = {} - y", fold,
                                         is_pitchfork ? "2*d^2*x^2 - x^4" : "2*d*x - x^2"));
    const Equations equations(model, parameter_values(model), {.varied = {0}});
    const auto kind = is_pitchfork ? PointGuess::Kind::pitchfork : PointGuess::Kind::transcritical;
    const Intervals box = BifurcationProver(rigorous_model(equations)).prove({kind, {0, 0, 0}, {1, 1, 1}}).isolation;
    INFO(fold << ' ' << is_pitchfork);
    REQUIRE(box.size() == 3);
    CHECK(box[0].upper < std::stod(fold));
    CHECK(box[0].upper > std::stod(fold) / 100);
    CHECK(std::ranges::all_of(box, [](Interval side) { return side.surrounds(0.0); }));
  }
}

}  // namespace bifold::testing
