#include "bifold/dynamics/proof/census.hpp"

#include <filesystem>
#include <set>

#include "bifold/core/support/random.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/equations.hpp"
#include "studies.hpp"

namespace bifold::testing {
namespace {

constexpr double small_effort = 0.05;

/// With no candidates, so that any box that is wrongly dropped loses an equilibrium.
Census unaided_census(const Model& model, double effort = small_effort) {
  const Equations equations(model, parameter_values(model), {});
  return take_census(rigorous_model(equations), {.scales = std::vector(model.states.size(), 0.01), .effort = effort});
}

Census unaided_census(const std::string& source) { return unaided_census(parse_model(source)); }

Result proof_of(const Model& model) { return run(model, {.prove = true}); }

bool is_complete(const Result& result) { return result.attributes.get<std::int64_t>("complete") == 1; }

/// The equilibrium whose enclosure holds these fractions, or null. Interval division is tested against MPFR.
const Census::Equilibrium* holder(const Census& census, const std::vector<double>& numerators, double denominator = 1) {
  const auto found = std::ranges::find_if(census.equilibria, [&](const Census::Equilibrium& e) {
    return std::ranges::equal(e.enclosure, numerators, [&](Interval side, double numerator) {
      return side.contains(numerator / Interval(denominator)) && side.width() < 1e-9;
    });
  });
  return found == census.equilibria.end() ? nullptr : &*found;
}

}  // namespace

TEST_CASE("Decimals are enclosed as written") {
  const Census census = unaided_census("param a = 0.1, b = 3*a\nx' = b - x");
  CHECK(census.remainder.empty());
  CHECK(holder(census, {3}, 10) != nullptr);
  // In doubles, 0.1 + 0.2 - 0.3 is positive.
  const Census edge = unaided_census("x' = 0.1 + 0.2 - 0.3 - x\ndomain x in [0, 1]");
  REQUIRE(edge.equilibria.size() == 1);
  CHECK(edge.equilibria[0].enclosure[0] == 0.0);
}

TEST_CASE("A closed epidemic has its rational equilibria, one of them on the edge") {
  const Census census = unaided_census(
      "S' = 0.1*R - 0.9*S*I\nI' = 0.9*S*I - 0.3*I\nR' = 0.3*I - 0.1*R\ninit S = 0.9, I = 0.1\ndomain S, I, R in [0, "
      "inf]");
  CHECK(census.remainder.empty());
  REQUIRE(census.equilibria.size() == 2);
  const auto *free = holder(census, {1, 0, 0}), *endemic = holder(census, {2, 1, 3}, 6);
  REQUIRE((free != nullptr && endemic != nullptr));
  CHECK(free->enclosure[1] == 0.0);
  CHECK(free->unstable == 1);
  CHECK(endemic->unstable == 0);
}

// In the coordinates u = x + a y and v = y + b u^2 the roots form a grid, and the rates mix the two polynomials.
TEST_CASE("Random polynomial systems have exactly their known roots") {
  Random random(21);
  const auto whole = [&](int bound) { return static_cast<int>(random.below(2 * bound + 1)) - bound; };
  for (int trial = 0; trial < 40; ++trial) {
    const int a = whole(2), b = whole(1), mix = whole(3);
    const bool is_quadrant = trial % 2 == 0;
    const std::set<int> us{whole(3), whole(3), whole(3)}, vs{whole(3), whole(3)};
    std::string source = text("let u = x + ({})*y\nlet v = y + ({})*u^2\nlet p = 0.3", a, b);
    for (const int u : us) source += text("*(u - ({}))", u);
    source += "\nlet q = 1/(1 + x^2)";
    for (const int v : vs) source += text("*(v - ({}))", v);
    source += text("\nx' = p + ({})*q\ny' = q\n{}", mix,
                   is_quadrant ? "domain x, y in [0, inf]" : "domain x, y in [-40, 40]");
    CAPTURE(source);
    const Census census = unaided_census(source);
    std::size_t listed = 0;
    for (const double u : us) {
      for (const double v : vs) {
        const double y = v - b * u * u, x = u - a * y;
        if (is_quadrant && (x < 0 || y < 0)) continue;
        const bool is_listed = holder(census, {x, y}) != nullptr;
        listed += is_listed ? 1 : 0;
        // What is not listed must be owned up to.
        REQUIRE((is_listed ||
                 (!census.remainder.empty() && census.remainder[0].contains(x) && census.remainder[1].contains(y))));
      }
    }
    CHECK(census.equilibria.size() == listed);
    if (!is_quadrant) CHECK(census.remainder.empty());
  }
}

// Small whole numbers make leading coefficients and slopes vanish, which is where elimination must split cases.
TEST_CASE("A planted root of a sparse system is never lost") {
  Random random(22);
  const auto whole = [&](int bound) { return static_cast<int>(random.below(2 * bound + 1)) - bound; };
  const Texts factors{
      "x", "y", "z", "x", "y", "z", "1", "1", "(x - y)", "(z - 1)", "1/(1 + y^2)", "1/(x + z + 0.5)", "exp(z)"};
  int complete = 0;
  for (int trial = 0; trial < 250; ++trial) {
    const bool is_octant = trial % 2 == 0;
    std::vector<double> root(3);
    for (double& value : root) value = is_octant ? std::abs(whole(2)) : whole(2);
    std::string source = is_octant ? "domain x, y, z in [0, inf]\n" : "";
    for (const char* state : {"x", "y", "z"}) {
      std::string sum = "0";
      for (std::size_t terms = 2 + random.below(2); terms > 0; --terms) {
        sum += text(" + ({})", whole(2) + 0.3);
        for (int k = 0; k < 2; ++k) sum += "*" + factors[random.below(factors.size())];
      }
      source += text("f{0}(x, y, z) = {1}\n{0}' = f{0}(x, y, z) - f{0}({2}, {3}, {4})\n", state, sum, root[0], root[1],
                     root[2]);
    }
    CAPTURE(source);
    const Model model = parse_model(source);
    if (!Equations(model, {}, {}).totals().empty()) continue;
    const Census census = unaided_census(model, 0.002);
    const auto holds_root = [&](const Intervals& box) { return std::ranges::equal(box, root, &Interval::contains); };
    REQUIRE((holds_root(census.remainder) ||
             std::ranges::any_of(census.equilibria, holds_root, &Census::Equilibrium::enclosure)));
    complete += census.remainder.empty() ? 1 : 0;
  }
  CHECK(complete > 50);  // else the test would say little
}

TEST_CASE("An equilibrium that exists only as a limit is kept, and not proved") {
  const Result result = proof_of(parse_model("x' = 3/(1 + (1/x)^2) - x\ndomain x in [0, inf]"));
  const std::vector<double>& proved = column_of(result, "equilibria", "proved").numbers;
  CHECK(std::ranges::count(proved, 1) == 2);
  CHECK(is_complete(result) == (proved.size() == 2));
}

TEST_CASE("Unaided, the proof finds the equilibria that the search finds in the reference models") {
  int models = 0, complete = 0;
  for (const auto& file : std::filesystem::directory_iterator("tests/cases")) {
    const std::string name = file.path().filename().string();
    if (!name.ends_with(".model") || !(name.starts_with("core_") || name.starts_with("epidemic_"))) continue;
    CAPTURE(name);
    const Model model = read_model(file.path().string());
    const Census census = unaided_census(model);
    ++models;
    if (!census.remainder.empty()) continue;
    ++complete;
    const Result searched = run(model, {});
    const Table& table = table_of(searched, "equilibria");
    REQUIRE(census.equilibria.size() == table.rows);
    std::multiset<double> proved, computed;
    for (std::size_t row = 0; row < table.rows; ++row) {
      proved.insert(census.equilibria[row].unstable.value_or(-1));
      computed.insert(std::isnan(table.number("stable", row)) ? -1 : table.number("unstable", row));
    }
    CHECK(proved == computed);
  }
  CHECK(5 * complete > 4 * models);
}

TEST_CASE("What cannot be proved is not") {
  const std::string source = GENERATE("x' = (x - 1)^2",                               // a double root
                                      "x' = x^3",                                     // a triple one
                                      "x' = x*(y - 1)\ny' = x*(1 - y^2)",             // a continuum
                                      "x' = abs(x - 1) - 2*(x - 1)",                  // a kink
                                      "x' = max(0, abs(x) - 1)",                      // a plateau
                                      "x' = x - x^2/2 + 0.1 - 0.10000000000000001");  // one double for two numbers
  CAPTURE(source);
  const Result result = proof_of(parse_model(source));
  CHECK_FALSE(is_complete(result));
  CHECK_FALSE(result.partial());
  CHECK(std::ranges::count(column_of(result, "equilibria", "proved").numbers, 1) == 0);
}

TEST_CASE("A change of sign at a pole or a jump is no equilibrium") {
  for (const char* source : {"x' = 1/(x - 0.3)", "x' = tan(x)\ndomain x in [1, 2]", "x' = sign(x - 0.3) + 0.5",
                             "x' = (x^2 - 1)/(x - 1) - 2"}) {
    CAPTURE(source);
    CHECK(unaided_census(source).equilibria.empty());
  }
  const Census beside = unaided_census("x' = 1/(x - 1) - 2");
  CHECK(beside.remainder.empty());
  CHECK(holder(beside, {3}, 2) != nullptr);
}

TEST_CASE("Numbers that share a double are not confused") {
  // Each root lies just below 0.
  for (const std::string rate : {"3.141592653589793 - pi", "3.141592653589793 - π", "9.9999999999999999e−2 - 1/10",
                                 "1/10 - 1.00000000000000001E–1"}) {
    CAPTURE(rate);
    CHECK(unaided_census("domain x in [0, 1]\nx' = -x + " + rate).equilibria.empty());
  }
  for (const char* source : {"param pi = 3.141592653589793\nx' = pi - x",
                             "param spin = 3.141592653589793\nx' = spin - x", "x' = pi − 3.14159 − 1e−3 − x"}) {
    CAPTURE(source);
    CHECK(unaided_census(source).remainder.empty());
  }
}

TEST_CASE("Nothing rests on a decision that rounding has made") {
  for (const char* source :
       {"x' = if(3*0.1 <= 0.3, 1, 2) - x", "x' = if(sin(pi) > 0, 1, 2) - x", "x' = if(3*0.1 - 0.3, 1, 2) - x",
        "let c[i in 1..3] = i\nx' = c[floor(0.3/0.1)] - x", "param A = 1 + 1e-20 - 1\nx' = A*sin(t) - x"}) {
    CAPTURE(source);
    const Result result = proof_of(parse_model(source));
    CHECK_FALSE(is_complete(result));
    CHECK(column_of(result, "equilibria", "proved").numbers == std::vector{0.0});
  }
  for (const char* source : {"x' = if(3/10 <= 0.3, 1, 2) - x", "let c[i in 1..3] = i\nx' = c[floor(0.2/0.1)] - x",
                             "param A = 0.1 - 0.1\nx' = A*sin(t) - x"}) {
    CAPTURE(source);
    CHECK(is_complete(proof_of(parse_model(source))));
  }
}

TEST_CASE("The limit of a gating rate does not fill in other undefined points") {
  CHECK(unaided_census("x' = -x\ny' = (1 + sqrt(y) - sqrt(y))*x/(exp(x) - 1) - 2 - y").equilibria.empty());
  // At x = 0 the rate is 1/(1 + 1/y) - 2 y, which is undefined at y = 0.
  const Census census = unaided_census("x' = -x\ny' = x/(1 + 1/y)/(exp(x) - 1) - 2*y");
  CHECK(census.equilibria.size() == 1);
  CHECK(holder(census, {0, -1}, 2) != nullptr);
}

TEST_CASE("A leak below rounding is not taken for a conserved total") {
  const Result result = proof_of(parse_model("x' = y - x\ny' = x - 1.000000000000001*y\ninit x = 1"));
  CHECK((result.find("totals") == nullptr || !is_complete(result)));
  for (const double proved : column_of(result, "equilibria", "proved").numbers)
    CHECK((proved == 0 || result.find("totals") == nullptr));
}

TEST_CASE("A root just outside the domain is left out, and a centre has no proved stability") {
  const Result outside = proof_of(parse_model("x' = -1e-30 - x\ndomain x in [0, 1]"));
  CHECK(is_complete(outside));
  CHECK(table_of(outside, "equilibria").rows == 0);
  const Result centre = proof_of(parse_model("x' = y\ny' = -x"));
  CHECK(is_complete(centre));
  CHECK(column_of(centre, "equilibria", "stability_proved").numbers == std::vector{0.0});
}

TEST_CASE("The proof adds equilibria that the search has missed") {
  const Result result = proof_of(parse_model("x' = 1 - 2*exp(-((x - 731.3)/1e-4)^2)\ndomain x in [0, 1000]"));
  CHECK(is_complete(result));
  const std::vector<double>& x = column_of(result, "equilibria", "states/x").numbers;
  REQUIRE(x.size() == 2);
  CHECK(x[0] == near(731.3 + 1e-4 * std::sqrt(std::log(2.0)), 1e-13));
  CHECK(column_of(result, "equilibria", "stable").numbers == std::vector{0.0, 1.0});
}

TEST_CASE("The asthma model has one equilibrium, which is stable") {
  const Result result = proof_of(read_model("analyses/asthma/asthma.model"));
  CHECK(is_complete(result));
  CHECK(column_of(result, "equilibria", "stability_proved").numbers == std::vector{1.0});
  CHECK(column_of(result, "equilibria", "stable").numbers == std::vector{1.0});
}

}  // namespace bifold::testing
