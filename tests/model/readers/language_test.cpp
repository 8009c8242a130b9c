#include <cmath>
#include <limits>
#include <numbers>

#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/expression_parser.hpp"
#include "model/readers/checks.hpp"

using namespace bifold;
using namespace bifold::testing;

namespace {

constexpr double inf = std::numeric_limits<double>::infinity();

double at(const std::string& formula, double x) { return rates(parse_model("x' = " + formula), {x}).front(); }

bool is_exact(const std::string& number) {
  const Model model = parse_model("x' = " + number);
  return model.graph[model.states.front().rate].exact;
}

}  // namespace

TEST_CASE("operators bind as in mathematics") {
  const std::vector<std::pair<std::string, double>> at_two{
      {"1 + x*3", 7},     {"-x^2", -4},           {"x^3^2", 512},       {"x**-1", 0.5},
      {"8/x/2", 2},       {"8 - x - 1", 5},       {"3*-x", -6},         {"+x - -x", 4},
      {"x < 2", 0},       {"x <= 2", 1},          {"x > 1 + 1", 0},     {"x >= 2", 1},
      {"x == 2", 1},      {"x != 2", 0},          {"x and 5", 1},       {"0 or x", 1},
      {"not x", 0},       {"not x > 3", 1},       {"x or x and 0", 1},  {"if(x > 1, 10, 20)", 10},
      {"t*x", 14},        {"min(5, x, 3)", 2},    {"max(x, 3)", 3},     {"sign(-x) + abs(-x)", 1},
      {"1. + .5e1", 6},   {"x +\n # c\n\n 1", 3}, {"max(x,\n 3\n)", 3}, {"x and\n 0", 0},
      {"x² − 3·x×2", -8}, {"x⁻¹\u00A0+ 5e−1", 1}, {"-x³", -8},          {"x ≥ 2", 1}};
  for (const auto& [formula, expected] : at_two) {
    CAPTURE(formula);
    CHECK(at(formula, 2) == expected);
  }
}

TEST_CASE("built-in functions are those of the C library") {
  const double x = 0.3;
  const std::vector<std::pair<std::string, double>> functions{
      {"exp", std::exp(x)},   {"log", std::log(x)},   {"ln", std::log(x)},    {"log10", std::log10(x)},
      {"sqrt", std::sqrt(x)}, {"sin", std::sin(x)},   {"cos", std::cos(x)},   {"tan", std::tan(x)},
      {"asin", std::asin(x)}, {"acos", std::acos(x)}, {"atan", std::atan(x)}, {"sinh", std::sinh(x)},
      {"cosh", std::cosh(x)}, {"tanh", std::tanh(x)}, {"erf", std::erf(x)}};
  for (const auto& [name, expected] : functions) {
    CAPTURE(name);
    CHECK(at(name + "(x)", x) == Approx(expected).epsilon(1e-15));
  }
  CHECK(at("atan2(x, -1)", 0) == std::numbers::pi);
  CHECK(at("pi", 0) == std::numbers::pi);
}

TEST_CASE("a decimal is exact only if it is a double") {
  for (const char* number : {"0", "0.0", "0.5", "3.125e-2", "1e22", "9007199254740992", "00.250"})
    CHECK(is_exact(number));
  for (const char* number : {"0.1", "1e23", "9007199254740993", "0.50000000000000000001", "pi"})
    CHECK(!is_exact(number));
}

TEST_CASE("statements come in any order") {
  const Model model = parse_model(R"(
    infection I = beta*S*I/N
    init S = total - I, I = 2
    domain S, I in [0, total], R in [-inf, 5]
    dS/dt = -beta*S*I/N
    I' = beta*S*I/N - gamma*I
    R' = hill(I, 2)
    infected I
    let N = S + I + R, total = 2*half
    hill(x, k) = x/(k + x)
    param beta = 3*gamma,
          gamma = 0.5, half = 4)");
  CHECK(members(model.states, &State::name) == Words{"S", "I", "R"});
  CHECK(members(model.quantities, &Quantity::name) == Words{"N", "total"});
  CHECK(parameter_values(model) == Numbers{1.5, 0.5, 4});
  CHECK(of_states(model, &State::initial) == Numbers{6, 2, 0});
  CHECK(of_states(model, &State::lower) == Numbers{0, 0, -inf});
  CHECK(of_states(model, &State::upper) == Numbers{8, 8, 5});
  CHECK(rates(model) == Numbers{-2.25, 1.25, 0.5});
  CHECK(members(model.states, &State::infected) == std::vector{false, true, false});
  CHECK(values(model, {model.states[1].infection.value()}) == Numbers{2.25});
  CHECK(!model.states[0].infection);
}

TEST_CASE("a model's own names win") {
  CHECK(rates(parse_model("param pi = 3, t = 2, size = 5\nexp(x) = x\ninit' = exp(pi)*t*size")) == Numbers{30});
  CHECK(rates(parse_model("size n = 2\nlet sum = sum(i in 1..n, i)\nsize' = sum\ndomain(x) = 1")) == Numbers{3});
  CHECK(rates(parse_model("param x = 1\nf(x) = 2*x\nα_1′ = f(4) + x")) == Numbers{9});
  CHECK(rates(parse_model("param \u00B5 = 2\nx' = \u03BC", "m", {{{"\u03BC", "3"}}})) == Numbers{3});
}

TEST_CASE("a function in an initial value sees initial values") {
  const Model model = parse_model("f(a) = a*y\nx' = f(2)\ny' = 0\ninit x = f(2), y = 3");
  CHECK(of_states(model, &State::initial) == Numbers{6, 3});
  CHECK(rates(model, {0, 5}) == Numbers{10, 0});
}

TEST_CASE("arrays are written out in the order of their indices") {
  const std::string source = R"(
    let u[0] = 10
    y' = total
    u[n]' = 0
    du[i in 1..n-1]/dt = u[i-1] + c[i]*u[i+1]
    size n = 3
    param c[i in 1..n] = 2*i
    let total = sum(j in 1..n, u[j]), w[i in 1..2] = -i
    init u[2] = 9
    init u[i in 1..n] = i
    domain u in [0, inf]
    infected u)";
  const Model model = parse_model(source);
  CHECK(members(model.states, &State::name) == Words{"y", "u[1]", "u[2]", "u[3]"});
  CHECK(members(model.parameters, &Parameter::name) == Words{"c[1]", "c[2]", "c[3]"});
  CHECK(members(model.quantities, &Quantity::name) == Words{"total", "w[1]", "w[2]"});
  CHECK(rates(model) == Numbers{13, 28, 13, 0});
  CHECK(of_states(model, &State::lower) == Numbers{-inf, 0, 0, 0});
  CHECK(members(model.states, &State::infected) == std::vector{false, true, true, true});

  const Model set = parse_model(source, "m", {{{"u", "1/4"}, {"u[4]", "2"}, {"c", "1"}, {"c[2]", "-1"}, {"n", "4"}}});
  CHECK(set.sizes.at(0).value == 4);
  CHECK(of_states(set, &State::initial) == Numbers{0, 0.25, 0.25, 0.25, 2});
  CHECK(parameter_values(set) == Numbers{1, -1, 1, 1});
}

TEST_CASE("arrays take two indices, and ranges that depend on earlier ones") {
  const Model model = parse_model("u[i in 1..2, j in 1..2]' = u[i-1, j] + 10*j\nlet u[0, j in 1..2] = j\ninit u = 5");
  CHECK(members(model.states, &State::name) == Words{"u[1,1]", "u[1,2]", "u[2,1]", "u[2,2]"});
  CHECK(rates(model) == Numbers{11, 22, 15, 25});
  CHECK(rates(parse_model("v[i in 1..2, j in 1..i]' = sum(k in 1..i, l in j..k, 1)")) == Numbers{1, 3, 1});
}

TEST_CASE("a known condition leaves the other side unread") {
  const Model model = parse_model("u[i in 1..2]' = if(i > 1, u[i-1], 5) + (i < 2 and u[i+1] > 0)");
  CHECK(rates(model, {3, 4}) == Numbers{6, 3});
}

TEST_CASE("defaults are worked out after the settings") {
  const Model model = parse_model("param a = 1, b = 2*a\nx' = b\ny' = 0\ninit y = x + b", "m",
                                  {{{"a", "7"}, {"a", "2^2"}, {"x", "1"}}});
  CHECK(parameter_values(model) == Numbers{4, 8});
  CHECK(of_states(model, &State::initial) == Numbers{1, 9});
}

TEST_CASE("length is no limit") {
  std::string flat = "x' = x", lets = "x' = a0\nlet a20000 = x\n", doubling = "x' = f60(x)\nf0(y) = y\n";
  for (int k = 0; k < 20000; ++k) {
    flat += " + x";
    lets += text("let a{} = a{} + 1\n", k, k + 1);
  }
  for (int k = 0; k < 60; ++k) doubling += text("f{0}(y) = f{1}(y) + f{1}(y)\n", k + 1, k);
  CHECK(rates(parse_model(flat), {1}) == Numbers{20001});
  CHECK(rates(parse_model(lets), {1}) == Numbers{20001});
  CHECK(rates(parse_model(doubling), {1}) == Numbers{0x1p60});
  CHECK(rates(parse_model("size n = 50000\nlet c[i in 1..n] = c[i+1] + i, c[n+1] = x\nx' = c[1]")) ==
        Numbers{50000.0 * 50001 / 2});
  // Written out for each equation, this sum would have 2.5e9 terms.
  CHECK(rates(parse_model("size n = 50000\nu[i in 1..n]' = sum(j in 1..n, u[j])\ninit u = 1")).back() == 50000);
}

TEST_CASE("any encoding and line end reads alike") {
  const std::string plain = "param µ = 2\nx’ = µ·3\n";
  std::string little = "\xFF\xFE", big;
  for (const char16_t unit : std::u16string_view(u"param µ = 2\r\nx’ = µ·3\r\n")) {
    little += {static_cast<char>(unit), static_cast<char>(unit >> 8U)};
    big += {static_cast<char>(unit >> 8U), static_cast<char>(unit)};
  }
  for (const std::string& bytes : Words{"\xEF\xBB\xBF" + plain, little, big, "param \xB5 = 2\rx\x92 = \xB5\2673\r"}) {
    const Model model = parse_model(bytes);
    CHECK(model.source == plain);
    CHECK(rates(model) == Numbers{6});
  }
}

TEST_CASE("an expression alone may hold members, indices, calls and strings") {
  const Term term = parse_expression({"claim", "equilibrium[1].u[3]\n < count(\"a b\")"});
  REQUIRE(term.form == Form::chain);
  const Term& element = term.operands.at(0);
  CHECK(element.form == Form::index);
  CHECK(element.arguments()[0].number == 3);
  const Term& member = element.operands.at(0);
  CHECK(member.form == Form::member);
  CHECK(member.text == "u");
  CHECK(member.operands.at(0).operands.at(0).text == "equilibrium");
  const Term& call = term.operands.at(1);
  CHECK(call.joint == Joint::less);
  CHECK(call.arguments()[0].form == Form::string);
  CHECK(call.arguments()[0].text == "a b");
  CHECK_THROWS_WITH(parse_expression({"claim", "a b"}), ContainsSubstring("operator is missing"));
}
