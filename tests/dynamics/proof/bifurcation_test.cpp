#include "bifold/core/support/random.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/proof/written.hpp"
#include "studies.hpp"

namespace bifold::testing {
namespace {

Result proved_diagram(const std::string& source, const Texts& ranges) {
  Request request{.command = Command::diagram, .prove = true};
  for (const std::string& range : ranges) request.vary.push_back(parse_range(range));
  return run(parse_model(source), request);
}

bool is_proved(const Result& result, const std::string& label) {
  const Table& points = table_of(result, "points");
  const Texts& labels = column_of(result, "points", "label").texts;
  const std::size_t row = std::ranges::find(labels, label) - labels.begin();
  return row < points.rows && points.number("proved", row) == 1;
}

/// The extra digits of `exact` tell on which side of a double it lies.
void check_enclosure(const Result& result, const std::string& label, const std::string& name, long double exact) {
  REQUIRE(is_proved(result, label));
  const Texts& labels = column_of(result, "points", "label").texts;
  const std::size_t row = std::ranges::find(labels, label) - labels.begin();
  const double lower = column_of(result, "points", "lower/" + name).at(row);
  const double upper = column_of(result, "points", "upper/" + name).at(row);
  INFO(label << '.' << name);
  CHECK(lower <= exact);
  CHECK(exact <= upper);
  CHECK(upper - lower <= 1e-10 * (exact == 0 ? 1 : std::abs(exact)));
}

}  // namespace

TEST_CASE("special points are enclosed around their exact places") {
  const auto [source, range, label, place] = GENERATE(table<std::string, std::string, std::string, long double>({
      {"param p = 0\nx' = p + x - x^3", "p=-1:1", "fold[2]", 2 / std::sqrt(27.0L)},
      {"param p = 0.1\nx' = p*exp(x) - x", "p=0.1:1", "fold[1]", std::exp(-1.0L)},
      {"param p = 1\nx' = x*(p - 0.1 - x)", "p=-1:1", "branch[1]", 0.1L},
      {"param p = 1\nx' = (x - 1)*(p - 0.3 - x)", "p=0:2", "branch[1]", 1.3L},
      {"param p = 1\nx' = p*sin(x) - 0.7*x\ndomain x in [-3, 3]", "p=0:1", "branch[1]", 0.7L},
      {"param p = 1\nx' = 1.1 - (p + 1)*x + x^2*y\ny' = p*x - x^2*y", "p=1:3", "hopf[1]", 2.21L},
      {"param p = 2\nx' = 10*(y - x)\ny' = x*(p - z) - y\nz' = x*y - 8/3*z", "p=0:30", "branch[1]", 1},
      {"param p = 2\nx' = 10*(y - x)\ny' = x*(p - z) - y\nz' = x*y - 8/3*z", "p=0:30", "hopf[2]", 470 / 19.0L},
      // On the level set of a conserved total.
      {"param p = 1\nS' = 0.1*R - p*S*I\nI' = p*S*I - 0.3*I\nR' = 0.3*I - 0.1*R\ninit S = 6, I = 1\n"
       "domain S, I, R in [0, inf]",
       "p=0.01:1", "branch[1]", 0.3L / 7},
      // A default does not follow the varied parameter.
      {"param p = 1, q = 1e-9*p\nx' = p + q - 0.5 - x^2", "p=0:1", "fold[1]", 0.5L - 1e-9L},
  }));
  INFO(source);
  check_enclosure(proved_diagram(source, {range}), label, "p", place);
}

TEST_CASE("random folds are enclosed") {
  Random random;
  for (int trial = 0; trial < 20; ++trial) {
    const auto tenths = [&] { return static_cast<long>(random.below(90)) + 1; };
    const long p = tenths(), x = tenths(), c = tenths();
    const Result result = proved_diagram(
        text("param p = 10\nx' = p - {0}/10 - (x - {1}/10)*(y - {1}*{2}/100)\ny' = {2}/10*x - y", p, x, c), {"p=0:10"});
    check_enclosure(result, "fold[1]", "p", p / 10.0L);
    check_enclosure(result, "fold[1]", "y", x * c / 100.0L);
  }
}

TEST_CASE("the criticality of a Hopf point is proved on either side of its change") {
  // With f = x^2 + x y + c x^3, the first Lyapunov coefficient has the sign of 1 + 3 c.
  const auto [c, criticality] =
      GENERATE(table<std::string, std::string>({{"-0.3333", "subcritical"}, {"-0.3334", "supercritical"}}));
  Request request = diagram_request("p=-0.1:0.1");
  request.prove = request.from_init = true;
  const Result result =
      run(parse_model("param p = -0.1\nx' = p*x - y + x^2 + x*y + " + c + "*x^3\ny' = x + p*y"), request);
  check_enclosure(result, "hopf[1]", "p", 0);
  const Table& points = table_of(result, "points");
  CHECK(points.text("criticality", 0) == criticality);
  CHECK(Interval(points.number("least_frequency", 0), points.number("greatest_frequency", 0)).contains(1.0));
}

TEST_CASE("a pitchfork that a trace of a quadratic term has opened is not proved to be one") {
  const Result result = proved_diagram("param p = 0.5\nx' = p*x - x^3 + 1e-40*x^2", {"p=-0.7:0.9"});
  const Texts& types = column_of(result, "points", "type").texts;
  CHECK(is_proved(result, "branch[1]") == (std::ranges::count(types, "transcritical") == 1));
}

TEST_CASE("degenerate points, kinks and near misses are not proved") {
  const auto [source, label] = GENERATE(table<std::string, std::string>({
      {"x' = p - x^4", "fold[1]"},
      {"x' = p - abs(x)", "fold[1]"},
      {"x' = p - x^2 - abs(x)^3", "fold[1]"},
      {"x' = p - x^2\ny' = z\nz' = -y", "fold[1]"},
      {"x' = y\ny' = p - x^2 + x*y", "fold[1]"},
      {"x' = p*x - x^2 + 1e-40", "branch[1]"},
      {"x' = p*x - x^3 + 1e-40", "branch[1]"},

      {"x' = p*x - x^5", "branch[1]"},
      {"x' = p^3*x - x^2", "branch[1]"},
      {"x' = p*x - x*abs(x)", "branch[1]"},
      {"x' = p*x - x^2 + if(x, 1e-30, 0)", "branch[1]"},
      {"x' = if(x, (p + 1)*x - x^2, p*x)", "branch[1]"},
      {"x' = p*x - x^2\ny' = p*y - y^2", "branch[1]"},
      {"x' = p*x - y\ny' = x + p*y", "hopf[1]"},
      {"x' = p*x - y + x^2 + x*y - x^3/3\ny' = x + p*y\ndomain x, y in [-0.1, 0.1]", "hopf[1]"},
      {"x' = p^3*x - y - x^3\ny' = x + p^3*y", "hopf[1]"},
      {"x' = p*x - y - x^3\ny' = x + p*y\nu' = 3*v\nv' = -u", "hopf[1]"},
  }));
  INFO(source);
  const Result result = proved_diagram("param p = 0.5\n" + source, {"p=-0.7:0.9"});
  CHECK_FALSE(is_proved(result, label));
  for (const std::string& listed : column_of(result, "points", "label").texts) {
    if (listed == label)
      CHECK_THAT(join(result.attributes.get<Texts>("proof"), " "), ContainsSubstring(label + " is not proved"));
  }
}

TEST_CASE("in two parameters the points of the slice and the cusps are proved") {
  const std::string source = "param a = 0, b = 0.3\nx' = a + b*x - x^3";
  const Result result = proved_diagram(source, {"a=-1:1", "b=-1:1"});
  check_enclosure(result, "fold[2]", "a", 2 * std::pow(0.1L, 1.5L));
  check_enclosure(result, "fold[2]", "b", 0.3L);
  check_enclosure(result, "cusp[1]", "b", 0);
  check_enclosure(proved_diagram(source, {"a=-1:1", "b=0.6:1"}), "fold[2]", "a", 2 * std::pow(0.2L, 1.5L));
}

TEST_CASE("the antacid model's threshold and folds are enclosed to 1e-10") {
  Request request = diagram_request("alpha=1e-5:4e-5");
  request.model = "analyses/antacid/antacid.model";
  request.prove = true;
  const Result result = run(request);
  check_enclosure(result, "branch[1]", "alpha", 2.391389e-5L);
  // By mpmath at 40 digits, from the equation in u alone.
  check_enclosure(result, "fold[1]", "alpha", 0.00002495666582714095261503L);
  check_enclosure(result, "fold[2]", "alpha", 0.00002894952390682736608029L);
}

TEST_CASE("enclosures are written rounded outwards") {
  CHECK(written_outwards(1.0 / 3, 3) == "[0.333, 0.334]");
  CHECK(written_outwards({-2.0 / 3, -0.5}, 2) == "[-0.67, -0.5]");
  CHECK(written_outwards(2.0) == "2");
  CHECK(written_outwards({2, rounding::endless}) == "[2, inf]");
}

}  // namespace bifold::testing
