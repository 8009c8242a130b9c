#include <cmath>
#include <locale>
#include <map>
#include <numbers>
#include <thread>

#include "bifold/core/support/text.hpp"
#include "bifold/results/report/model_file.hpp"
#include "model/readers/checks.hpp"

namespace bifold::testing {
namespace {

using Text = const std::string&;

std::string ci(Text id) { return text("<ci>{}</ci>", id); }
std::string cn(double number) { return text("<cn>{}</cn>", number); }
std::string op(Text name, Text operands) { return text("<apply><{}/>{}</apply>", name, operands); }
std::string math(Text body) { return text(R"(<math xmlns="http://www.w3.org/1998/Math/MathML">{}</math>)", body); }
std::string list(Text name, Text items) { return text("\n<listOf{0}>{1}</listOf{0}>", name, items); }

std::string csymbol(Text name) {
  return text(R"(<csymbol definitionURL="http://www.sbml.org/sbml/symbols/{}">any</csymbol>)", name);
}

std::string document(Text body, Text version = "level3/version2/core", Text attributes = "") {
  return text(R"(<sbml xmlns="http://www.sbml.org/sbml/{}" level="{}" version="{}" {}><model>{}</model></sbml>)",
              version, version[5], version[14], attributes, body);
}

std::string parameter(Text id, Text value = "") {
  return text(R"(<parameter id="{}" constant="false" {}/>)", id, value.empty() ? "" : "value='" + value + "'");
}

std::string rule(Text kind, Text id, Text body) {
  return text(R"(<{0}Rule variable="{1}">{2}</{0}Rule>)", kind, id, math(body));
}

std::string species(Text id, Text start, bool is_amount = false, bool is_boundary = false) {
  return text(
      R"(<species id="{}" compartment="V" {} hasOnlySubstanceUnits="{}" boundaryCondition="{}" constant="false"/>)", id,
      start, is_amount, is_boundary);
}

std::string participant(Text id, Text attributes = "stoichiometry='1'") {
  return text(R"(<speciesReference species="{}" constant="false" {}/>)", id, attributes);
}

std::string reaction(Text id, Text sides, Text law) {
  return text(R"(<reaction id="{}" reversible="false">{}<kineticLaw>{}</kineticLaw></reaction>)", id, sides, law);
}

std::string function(Text id, Text body) {
  return text(R"(<functionDefinition id="{}">{}</functionDefinition>)", id,
              math(text("<lambda><bvar><ci>x</ci></bvar>{}</lambda>", body)));
}

std::string compartment() { return list("Compartments", R"(<compartment id="V" size="2" constant="false"/>)"); }

/// x' = the formula, from x = 0.5.
std::string equation(Text formula, Text before = "") {
  return document(before + list("Parameters", parameter("x", "0.5")) + list("Rules", rule("rate", "x", formula)));
}

/// A + F -> 3 B at the rate k A, and B -> at the rate k u, in a compartment of size 2. B is an amount, and F is held.
std::string network(Text rules = "") {
  const auto local = [](Text id, int value) { return text(R"(<localParameter id="{}" value="{}"/>)", id, value); };
  return document(
      compartment() +
      list("Species", species("A", "initialAmount='8'") + species("B", "initialConcentration='5'", true) +
                          species("F", "initialAmount='6'", false, true)) +
      (rules.empty() ? "" : list("Rules", rules)) +
      list("Reactions", reaction("make",
                                 list("Reactants", participant("A") + participant("F")) +
                                     list("Products", participant("B", "id='yield' stoichiometry='3'")),
                                 math(op("times", ci("k") + ci("A"))) + list("LocalParameters", local("k", 10))) +
                            reaction("lose", list("Reactants", participant("B")),
                                     math(op("times", ci("k") + ci("u"))) +
                                         list("LocalParameters", local("k", 7) + local("u", 1)))));
}

Model read(Text xml, const std::vector<Setting>& set = {}) { return parse_model(xml, "m.xml", {set}); }

std::string refused(Text xml, const std::vector<Setting>& set = {}) {
  try {
    (void)read(xml, set);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

double quantity(const Model& model, Text name) {
  const auto found = std::ranges::find(model.quantities, name, &Quantity::name);
  REQUIRE(found != model.quantities.end());
  return values(model, {found->value}).front();
}

}  // namespace

TEST_CASE("SBML species are concentrations or amounts, and held ones are parameters") {
  const Model model = read(network());
  CHECK(members(model.states, &State::name) == Words{"A", "B"});
  CHECK(members(model.parameters, &Parameter::name) == Words{"V", "F", "make.k", "yield", "lose.k", "u"});
  CHECK(parameter_values(model) == Numbers{2, 3, 10, 3, 7, 1});
  CHECK(of_states(model, &State::initial) == Numbers{4, 10});
  CHECK(of_states(model, &State::lower) == Numbers{0, 0});
  CHECK(rates(model) == Numbers{-40.0 / 2, 3 * 40 - 7});
  CHECK(quantity(model, "make") == 40);
  CHECK(parameter_index(model, "lose.u") == parameter_index(model, "u"));
  CHECK_THROWS(parameter_index(model, "make.u"));
}

TEST_CASE("SBML symbols can be set") {
  CHECK(rates(read(network(), {{"A", "1"}, {"make.k", "4"}, {"lose.u", "1/7"}})) == Numbers{-2, 11});
  CHECK_THAT(refused(network(), {{"k", "1"}}), ContainsSubstring("make.k, lose.k"));
  CHECK_THAT(refused(network(), {{"make", "1"}}), ContainsSubstring("given by the formula"));
  CHECK_THAT(refused(network(), {{"u", "A"}}), ContainsSubstring("unknown name 'A'"));
}

TEST_CASE("A compartment that changes dilutes what it holds") {
  SECTION("by a rate rule") {
    const Model model = read(network(rule("rate", "V", cn(3))));
    CHECK(rates(model) == Numbers{3, (-40.0 - 4 * 3) / 2, 113});
    CHECK(values(model, {model.quantities.front().value}, {12}) == Numbers{0.5});  // F
  }
  SECTION("by a formula of time, which is 7 here") {
    const Model model = read(network(rule("assignment", "V", op("plus", cn(1) + csymbol("time")))));
    CHECK(of_states(model, &State::initial) == Numbers{8, 5});
    CHECK(rates(model).front() == (-80.0 - 8) / 8);
  }
  SECTION("by jumps, which leave the amount as it is") {
    const Model model = read(network(rule("assignment", "V", op("floor", op("plus", cn(1) + csymbol("time"))))));
    CHECK(members(model.states, &State::name) == Words{"B", "A_amount"});
    CHECK(quantity(model, "A") == 1);
    CHECK(rates(model).back() == -10);
  }
}

TEST_CASE("Initial assignments follow the parameters, and rateOf the equations") {
  const auto with = [](Text value) {
    return document(list("Parameters", parameter("a", value) + parameter("b") + parameter("x", "3") + parameter("r")) +
                    list("InitialAssignments", "<initialAssignment symbol='b'>" + math(op("times", ci("a") + ci("x"))) +
                                                   "</initialAssignment>") +
                    list("Rules", rule("assignment", "r", "<apply>" + csymbol("rateOf") + ci("x") + "</apply>") +
                                      rule("rate", "x", op("plus", ci("b") + ci("x")))));
  };
  CHECK(rates(read(with("2")), {100}) == Numbers{106});
  CHECK(quantity(read(with("2")), "r") == 9);
  CHECK(members(read(with("2")).parameters, &Parameter::name) == Words{"a"});
  CHECK(members(read(with("2"), {{"b", "1"}}).parameters, &Parameter::name) == Words{"a", "b"});
  CHECK_THAT(refused(with("")), ContainsSubstring("m.xml:2: 'a' has no value"));
  CHECK(rates(read(with(""), {{"a", "1"}})) == Numbers{6});
}

TEST_CASE("Level 2 has defaults and stoichiometryMath") {
  const Model model = read(document(
      list("Compartments", "<compartment id='V'/>") +
          list("Species", "<species id='A' compartment='V' initialAmount='3'/>") +
          list("Reactions", reaction("r",
                                     list("Products", "<speciesReference species='A'><stoichiometryMath>" +
                                                          math(ci("A")) + "</stoichiometryMath></speciesReference>"),
                                     math(cn(5)))),
      "level2/version4"));
  CHECK(rates(model) == Numbers{15});
  CHECK_THAT(model.warnings.at(0), ContainsSubstring("'V' has no value, so 1 is taken"));
}

TEST_CASE("Conversion factors scale what reactions change, a species' own before the model's") {
  std::string xml = network();
  xml.replace(xml.find("<model>"), 7, "<model conversionFactor='two'>");
  xml.insert(xml.find("initialAmount='8'"), "conversionFactor='ten' ");
  xml.insert(xml.find("<listOfReactions>"), list("Parameters", parameter("two", "2") + parameter("ten", "10")));
  CHECK(rates(read(xml)) == Numbers{-200, 226});
}

TEST_CASE("MathML has its usual meaning, also once converted") {
  const std::string x = ci("x"), two = op("divide", cn(1) + x);
  const std::map<std::string, double> cases{
      {op("plus", ""), 0},
      {op("minus", x), -0.5},
      {op("root", "<degree>" + cn(3) + "</degree>" + op("times", cn(-16) + x)), -2},
      {op("root", x), std::sqrt(0.5)},
      {op("log", "<logbase>" + cn(2) + "</logbase>" + x), -1},
      {op("log", x), std::log10(0.5)},
      {op("quotient", cn(-7) + two), -3},
      {op("rem", cn(-7) + two), -1},
      {op("factorial", op("times", cn(10) + x)), 120},
      {op("ceiling", x), 1},
      {op("max", x + cn(-1) + two), 2},
      {op("lt", cn(0) + x + two), 1},
      {op("lt", cn(0) + two + x), 0},
      {op("xor", x + two + "<true/>"), 1},
      {op("implies", x + "<false/>"), 0},
      {op("sec", x), 1 / std::cos(0.5)},
      {op("arccot", x), std::atan(2)},
      {op("arcsinh", op("times", cn(-2e9) + x)), std::asinh(-1e9)},
      {op("arcsech", x), std::acosh(2)},
      {op("arccoth", two), std::atanh(0.5)},
      {op("times", "<pi/><exponentiale/>"), std::numbers::pi * std::numbers::e},
      {"<cn type='rational'>1<sep/>4</cn>", 0.25},
      {"<cn type='e-notation'>1.1<sep/>-3</cn>", 1.1e-3},
      {csymbol("avogadro"), 6.02214179e23},
      {"<piecewise><piece>" + cn(1) + op("gt", x + two) + "</piece><piece>" + cn(4) + x + "</piece></piecewise>", 4},
  };
  for (const auto& [formula, expected] : cases) {
    CAPTURE(formula);
    const Model model = read(equation(formula));
    CHECK(rates(model).front() == Approx(expected).epsilon(1e-14));
    CHECK(rates(parse_model(model_file(model))).front() == Approx(expected).epsilon(1e-14));
  }
}

TEST_CASE("What no ODE can stand for is refused by name and line") {
  CHECK_THAT(refused(equation("<apply>" + csymbol("delay") + ci("x") + cn(1) + "</apply>")),
             ContainsSubstring("m.xml:3: a delay"));
  CHECK_THAT(refused(document(list("Rules", "<algebraicRule>" + math(cn(0)) + "</algebraicRule>"))),
             ContainsSubstring("m.xml:2: an algebraic rule"));
  CHECK_THAT(refused(document(list("Reactions", "<reaction id='r' fast='true'/>"), "level2/version4")),
             ContainsSubstring("m.xml:2: the fast reaction 'r'"));
  for (const char* package : {"comp", "qual", "spatial"}) {
    const std::string attributes =
        text("xmlns:{0}='http://www.sbml.org/sbml/level3/version1/{0}/version1' {0}:required='true'", package);
    CHECK_THAT(refused(document("", "level3/version1/core", attributes)),
               ContainsSubstring(text("package '{}'", package)));
  }
}

TEST_CASE("Faulty SBML is refused") {
  CHECK_THAT(refused(equation(ci("y"))), ContainsSubstring("m.xml:3: unknown id 'y'"));
  CHECK_THAT(refused(equation(op("sin", ci("x") + ci("x")))), ContainsSubstring("m.xml:3:"));
  CHECK_THAT(refused(network(rule("assignment", "yield", ci("yield")))), ContainsSubstring("circular"));
  CHECK_THAT(refused(network(rule("assignment", "V", ci("A")))), ContainsSubstring("circular"));
  CHECK_THAT(refused(network(rule("rate", "A", cn(1)))), ContainsSubstring("both this rule and the reaction 'make'"));
  CHECK_THAT(refused(network(rule("rate", "V", cn(1)) + rule("rate", "V", cn(2)))), ContainsSubstring("already set"));
  const std::string call = "<apply><ci>f</ci><ci>x</ci></apply>";
  CHECK_THAT(refused(equation(call, list("FunctionDefinitions", function("f", call)))),
             ContainsSubstring("calls itself"));
  CHECK_THAT(refused(network().substr(0, 400)), ContainsSubstring("never closed"));
  CHECK_THAT(refused(equation("<cn>1,5</cn>")), ContainsSubstring("one number"));
  CHECK_THAT(refused(equation("<cn type='integer'>1e3</cn>")), ContainsSubstring("a whole number"));
  CHECK_THAT(refused("x' = -x"), ContainsSubstring("not SBML"));
  CHECK_THAT(refused("<html/>"), ContainsSubstring("m.xml"));
}

TEST_CASE("A package is required by any of XML Schema's ways to write true") {
  const auto declaring = [](Text required) {
    return document(
        list("Parameters", parameter("x", "1")) + list("Rules", rule("rate", "x", cn(1))), "level3/version1/core",
        text("xmlns:new='http://www.sbml.org/sbml/level3/version1/new/version1' new:required='{}'", required));
  };
  for (const char* yes : {"true", "1", " true "})
    CHECK_THAT(refused(declaring(yes)), ContainsSubstring("package 'new'"));
  for (const char* no : {"false", "0"}) CHECK(refused(declaring(no)) == "accepted");
}

TEST_CASE("MathML that libSBML would read as another formula is refused") {
  CHECK_THAT(refused(equation(op("root", cn(8) + "<degree>" + cn(3) + "</degree>"))),
             ContainsSubstring("<degree> must come"));
  CHECK_THAT(refused(equation(op("log", cn(8) + "<logbase>" + cn(2) + "</logbase>"))),
             ContainsSubstring("<logbase> must come"));
  for (const std::string& crowded : {op("root", "<degree>" + cn(3) + cn(2) + "</degree>" + cn(8)),
                                     "<piecewise><piece>" + cn(1) + "<true/>" + cn(2) + "</piece></piecewise>",
                                     "<piecewise><otherwise>" + cn(1) + cn(2) + "</otherwise></piecewise>"}) {
    CHECK_THAT(refused(equation(crowded)), ContainsSubstring("has no place for this element"));
  }
  CHECK_THAT(refused(equation("<cn>1<sep/>3</cn>")), ContainsSubstring("<sep/> needs"));
  CHECK_THAT(refused(equation("<cn type='integer' base='2'>10</cn>")), ContainsSubstring("base 10"));
  CHECK_THAT(refused(equation("<cn><!-- rate -->1,5</cn>")), ContainsSubstring("one number"));
  CHECK_THAT(refused(equation("")), ContainsSubstring("m.xml:3: this formula or a part of it is empty"));
}

TEST_CASE("SBML numbers do not depend on the locale of the calling program") {
  struct German : std::numpunct<char> {
    [[nodiscard]] char do_decimal_point() const override { return ','; }
    [[nodiscard]] char do_thousands_sep() const override { return '.'; }
    [[nodiscard]] std::string do_grouping() const override { return "\3"; }
  };
  struct Restorer {
    std::locale before;
    ~Restorer() { std::locale::global(before); }
  };
  const auto [number, value] = GENERATE(table<std::string, double>({
      {"<cn>1.125</cn>", 1.125},
      {"<cn> -.1 </cn>", -0.1},
      {"<cn>+2.5E+3</cn>", 2500},
      {"<cn>7.</cn>", 7},
      {"<cn base='10'><!-- a -->\n6.25e-2 <!-- b --></cn>", 0.0625},
      {"<cn type = 'e-notation'>1.375<sep/>-2</cn>", 0.01375},
      {"<cn type='integer'>3.000</cn>", 3},
      {"<cn type='rational'>3<sep/>4.000</cn>", 0.75},
  }));
  const std::string xml = equation(number);
  CAPTURE(number);
  const Restorer restorer{std::locale::global(std::locale(std::locale::classic(), new German))};
  CHECK(rates(read(xml)) == Numbers{value});
}

TEST_CASE("No document makes the parser read elsewhere, hang or overflow") {
  CHECK_THAT(refused("<!DOCTYPE sbml [<!ENTITY a 'b'>]>" + equation(cn(1))), ContainsSubstring("document type"));
  CHECK(rates(read("<?xml version='1.0' encoding='UTF-16'?><!-- <!DOCTYPE -->" + equation(cn(1)))) == Numbers{1});
  std::string deep = ci("x"), terms, functions = function("f0", op("sin", ci("x")));
  for (int k = 0; k < 900; ++k) deep = op("minus", deep);
  for (int k = 0; k < 9000; ++k) terms += ci("x");
  CHECK(rates(read(equation(deep))) == Numbers{0.5});
  CHECK(rates(read(equation(op("plus", terms)))) == Numbers{4500});
  for (int k = 0; k < 200; ++k) deep = op("minus", deep);
  CHECK_THAT(refused(equation(deep)), ContainsSubstring("nested"));
  CHECK_THAT(refused(equation(op("plus", terms + terms))), ContainsSubstring("operands"));

  const auto call = [](int k) { return text("<apply><ci>f{}</ci><ci>x</ci></apply>", k); };
  for (int k = 1; k <= 100; ++k) functions += function(text("f{}", k), op("plus", call(k - 1) + call(k - 1)));
  CHECK(rates(read(equation(call(100), list("FunctionDefinitions", functions)))) ==
        Numbers{std::ldexp(std::sin(0.5), 100)});
}

TEST_CASE("Threads may read SBML at once") {
  std::vector<Numbers> found(4);
  {
    std::vector<std::jthread> threads;
    threads.reserve(found.size());
    for (Numbers& one : found) threads.emplace_back([&one] { one = rates(read(network())); });
  }
  CHECK(found == std::vector(4, Numbers{-20, 113}));
}

}  // namespace bifold::testing
