#include <random>

#include "bifold/core/support/text.hpp"
#include "model/readers/checks.hpp"

using namespace bifold;
using namespace bifold::testing;

namespace {

void check_refusals(const std::vector<std::pair<std::string, std::string>>& cases) {
  for (const auto& [source, cause] : cases) {
    CAPTURE(source.substr(0, 200));
    CHECK_THAT(refusal(source), ContainsSubstring(cause) && Catch::Matchers::StartsWith("m.model:"));
  }
}

}  // namespace

TEST_CASE("an error shows its place, counted in characters") {
  CHECK(refusal("param beta = 1\r\nα' = α*bta\r\n") ==
        "m.model:2:8: unknown name 'bta'; did you mean 'beta'?\n"
        "  α' = α*bta\n"
        "         ^");
}

TEST_CASE("slips of syntax are named") {
  check_refusals({{"x' = 2x", "a product is written 2*x"},
                  {"x' = (x)(x)", "operator is missing"},
                  {"x' = 0,5*x", "did you mean 0.5?"},
                  {"param a = 0,5\nx' = a", "did you mean 0.5?"},
                  {"x' = (1 + x\ny' = 1", "1:6: this '(' is never closed"},
                  {"x' = x)", "closes no bracket"},
                  {"x' = x +", "the text ends"},
                  {"x' = x +\ny' = 1", "1:8: the line ends in '+'"},
                  {"x' = x\n + 1", "end that line in the operator"},
                  {"x' = 0 < x < 1", "cannot be chained"},
                  {"x' = if(x = 1, 1, 0)", "compare with '=='"},
                  {"x' = 1e999", "range of double precision"},
                  {"x' = x; y' = 1", "line of its own"},
                  {"x' = x // note", "starts with '#'"},
                  {"x' = \"x\"", "no quoted text"},
                  {"x' = x.y", "cannot hold '.'"},
                  {"x' = 1\ny' = x'", "a derivative stands only"},
                  {"x'' = -x", "first order"},
                  {"a = 1", "'param a = ...'"},
                  {"par a = 1", "did you mean 'param'?"},
                  {"x(0) = 1", "'init x = ...'"},
                  {"x' = 1\ndomain x in (0, 1)", "[lower, upper]"},
                  {"u[i]' = 1", "u[i in 1..n]"},
                  {"u[1..3]' = 1", "needs a name for its index"},
                  {std::string("x' = 1\0", 7), "not a text file"}});
}

TEST_CASE("faults of meaning are named") {
  check_refusals({{"# nothing", "no equations"},
                  {"u[i in 1..0]' = 1", "ranges of its equations are empty"},
                  {"param a = 1\nx' = a(x + 1)", "a product is written a*(...)"},
                  {"x' = x(t - 1)", "delays"},
                  {"param sign = 1\nx' = sign(x)", "hides the built-in"},
                  {"x' = sqr(x)", "did you mean 'sqrt'?"},
                  {"x' = exp", "is a function"},
                  {"x' = exp(x, 1)", "takes 1 argument, not 2"},
                  {"f(a, b) = a\nx' = f(x)", "takes 2 arguments, not 1"},
                  {"f(a, a) = a\nx' = 1", "already an argument"},
                  {"x' = 1\nf(y) = y*oops", "unknown name 'oops'"},
                  {"u[1]' = 1\nf(y) = y*u[2]", "there is no u[2]"},
                  {"x' = 1\nparam x = 2", "already defined on line 1, as a state"},
                  {"x' = 1\ninit x = 1, x = 2", "already has an initial value"},
                  {"x' = 1\nlet a = b, b = a", "a uses b, which uses a"},
                  {"x' = 1\nparam a = b\nlet b = a", "a uses b, which uses a"},
                  {"x' = 1\nf(a) = g(a)\ng(a) = f(a)", "f uses g, which uses f"},
                  {"x' = 1\ninit x = x", "init x uses itself"},
                  {"x' = 1\nsize n = n", "n uses itself"},
                  {"x' = 1\nparam a = x", "a parameter cannot use the state 'x'"},
                  {"x' = 1\ninit x = t", "cannot use the time"},
                  {"x' = N\nlet N = 2*x\ndomain x in [0, N]", "'N', which follows the states"},
                  {"x' = 1\nparam a = 1\ninit a = 1", "only a state has"},
                  {"Inf' = 1\ninfected In", "did you mean 'Inf'?"},
                  {"x' = 1\ninfection x = 1", "not infected"},
                  {"x' = 1\nparam a = -1\ndomain x in [0, a]", "is empty: [0, -1]"},
                  {"x' = 1\nparam a = 1/0", "'a' is infinite"},
                  {"x' = 1\ninit x = log(-1)", "'x' is undefined"},
                  {"u[i in 1..3]' = u[i-1]", "no u[0]: the array runs from u[1] to u[3]"},
                  {"u[i in 1..3]' = u", "takes 1 index"},
                  {"u[i in 1..3]' = u[i/2]", "this is 0.5"},
                  {"u[i in 1..3]' = 1\nlet u[3] = 0", "u[3] is already defined on line 1"},
                  {"u[1]' = 1\nlet u[0] = 0\ninit u[0] = 1", "boundary value"},
                  {"param n = 3\nu[i in 1..n]' = 1", "declare a count with 'size'"},
                  {"param n = 3\nx' = sum(i in 1..n, i)", "declare a count with 'size'"},
                  {"x' = sum(x, 1)", "sum(i in 1..n, term)"}});
}

TEST_CASE("what is too deep or too large is refused") {
  std::string functions = "x' = f0(x)\nf5000(y) = y\n";
  for (int k = 0; k < 5000; ++k) functions += text("f{}(y) = f{}(y)\n", k, k + 1);
  check_refusals({{"x' = " + std::string(100000, '('), "nested more than"},
                  {"x' = " + std::string(100000, '-') + "x", "nested more than"},
                  {functions, "nested too deeply"},
                  {"u[i in 1..1e9]' = 1", "too large"},
                  {"u[i in 1..1e5, j in 1..1e5]' = 1", "too large"},
                  {"x' = sum(i in 1..1e9, x)", "too large"},
                  {"x' = sum(i in 1..1e6, j in 1..1e6, x)", "this sum has over"}});
}

TEST_CASE("bad settings are refused") {
  const std::string source = "size n = 2\nparam beta = 1\nlet N = 2, u[0] = 0\nu[i in 1..n]' = beta";
  const std::vector<std::pair<Setting, std::string>> cases{
      {{"bta", "1"}, "did you mean 'beta'?"}, {{"N", "1"}, "cannot be set"},   {{"u[0]", "1"}, "cannot be set"},
      {{"u[3]", "1"}, "there is no u[3]"},    {{"n", "2.5"}, "whole number"},  {{"beta", "1/0"}, "finite"},
      {{"beta", "0,5"}, "did you mean 0.5?"}, {{"beta", ""}, "the text ends"}, {{"beta", "N"}, "unknown name 'N'"},
      {{"beta[1]", "1"}, "not an array"}};
  for (const auto& [setting, cause] : cases) {
    CHECK_THAT(refusal(source, {setting}), ContainsSubstring(cause) && ContainsSubstring("--set " + setting.name));
  }
}

TEST_CASE("a file that cannot be read is named") {
  CHECK_THROWS_WITH(read_model("tests/none.model"), ContainsSubstring("tests/none.model: cannot read"));
  CHECK_THROWS_WITH(read_model("tests"), ContainsSubstring("tests: cannot read"));
}

TEST_CASE("a mistyped model is read or refused with its place") {
  const std::string model =
      "size n = 3\nparam a = 0.5, c[i in 1..n] = a*i\nf(x, k) = if(x > 0 and k, x^k, -x)\nlet u[0] = 0, N = sum(j in "
      "1..n, u[j])\nu[i in 1..n]' = f(u[i-1], c[i])/N\ndy/dt = t\ninit u = y, y = a\ndomain u, y in [0, inf]\n"
      "infected u\ninfection u[i in 1..n] = N\n";
  std::mt19937 random(1);
  for (int trial = 0; trial < 5000; ++trial) {
    std::string mistyped = model;
    const std::size_t place = random() % model.size(), removed = random() % 4;
    const std::size_t from = random() % model.size();
    mistyped.replace(place, removed, model.substr(from, random() % 4));
    const std::string message = refusal(mistyped);
    CAPTURE(mistyped, message);
    REQUIRE((message == "accepted" || (message.starts_with("m.model:") && message.ends_with('^'))));
  }
}
