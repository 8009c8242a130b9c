#include <cmath>

#include "checks.hpp"

namespace bifold::testing {
namespace {

Model ode(const std::string& source, const Overrides& overrides = {}) {
  return parse_model(source, "m.ode", overrides);
}

std::string refusal_of(const std::string& source, const Overrides& overrides = {}) {
  try {
    (void)ode(source, overrides);
  } catch (const InputError& error) {
    return error.what();
  }
  return "accepted";
}

struct Reading {
  std::string source;
  double value;  ///< The first state's initial value plus its rate.
};

void check_readings(const std::vector<Reading>& readings, bool warns) {
  for (const Reading& reading : readings) {
    CAPTURE(reading.source);
    const Model model = ode(reading.source);
    CHECK(of_states(model, &State::initial).front() + rates(model).front() == Approx(reading.value).epsilon(1e-14));
    CHECK(model.warnings.empty() != warns);
  }
}

}  // namespace

TEST_CASE("an .ode file that means what it seems to is read without a warning") {
  check_readings({{"x'=-2^2", -4},
                  {"x'=2**3*2^-1", 4},
                  {"x'=(1<2)+(2^2<3)+(1<2&3>2|0>1)", 2},
                  {"x'=if(1)then(2)else(3)+10", 12},
                  {"x'=heav(0)+sign(0)+flr(-1.5)+mod(-1,3)+not(0)", 2},
                  {"x'=sum(1,3)of(i'^2)", 14},
                  {"params A=2 b=3,c\nDX/DT = a*B+c # a comment\nX(0)=1", 7},
                  {"p = 3\nd=4\nx'=p*d\ndone\nx'=prose", 12},
                  {"x'=f(2,3)\nf(t,x)=t*x+g(1)\ng(u)=t+x", 13},
                  {"x'=b\n!b=c+1\n!c=a^2\nnum a=3", 10},
                  {"x'=1+\\\n2\n\" note\n% note\nb x-x'\nset s {x=4}\n@ total=5, meth=cvode", 3},
                  {"x'=shift(a,1)\npar a=1\n!b=7\npar c=3", 7},
                  {"x'=1\ninit x=2\nx(0)=3\ni x=4", 5},
                  {"x'=shift(a,1)+shift(y,1)\ny'=0\nz'=0\npar a=1,b=5\ninit z=2", 7},
                  {"par a_very_long_name = 2 # the rate\nx'=a_very_long_name", 2}},
                 false);
}

TEST_CASE("XPPAUT's silent misreadings are copied, with a warning") {
  check_readings({{"x'=2^3^2", 64},
                  {"x'=1+1<3", 2},
                  {"x'=2*3>4", 0},
                  {"x'=3<2^2", 0},
                  {"x'=-1<0", 0},
                  {"x'=1+1&0", 1},
                  {"x'=1&2*3", 3},
                  {"x'=1|0+1", 2},
                  {"x'=mod(-1,-3)", -4},
                  {"x'=mod(1,-3)", 1},
                  {"x'=1 0", 10},
                  {"x'=1/x", 1 / 2.23e-15},
                  {"x'=x/(x+y)\ny'=0", 0},
                  {"x'=a\npar a=1/4", 1},
                  {"x'=a\npar a=pi", 0},
                  {"x'=a+1\npar a= 1", 0},
                  {"x'=b\npar a=1 # b=7", 7},
                  {"x'=a\npotato a=2", 2},
                  {"x'=y\ny'=0\nx(0)=3,y(0)=4", 3},
                  {"x'=1\n+2", 1},
                  {"x1'=1\nx[1](0)=3", 1},
                  {"dx/dz=1", 1},
                  {"x'=1\n# note \\\ninit x=5", 1},
                  {"x'=1\\+5\n+2", 3},
                  {"x[0..1]'=[j-1]^2", -1},
                  {"x[4..5]'=[j/2]", 4},
                  {"x'=a\n!a=x\ninit x=3", 6},
                  {"x'=a\npar a=2\n@ a=3", 2},
                  {"x'=sum(1,2)of(sum(1,3)of(i')+i')", 18}},
                 true);
}

TEST_CASE("what XPPAUT gives no dependable value is read as mathematics, with a warning") {
  check_readings({{"x'=a\na=b\nb=2", 2}, {"x'=0&not(0)", 0}}, true);
  CHECK_THAT(ode("x'=sin(x)/x").warnings.at(0), ContainsSubstring("limit"));
}

TEST_CASE("arrays and blocks of an .ode file are written out") {
  const Model model =
      ode("%[1..2]\nu[j]'=v[j]*[j]\nv[j]'=[j*2]\n%\npar a=8\ninit u[1..2]=1,v[j]=3\nu[1..2](0)=a*[j]/4");
  CHECK(members(model.states, &State::name) == Words{"u1", "v1", "u2", "v2"});
  CHECK(of_states(model, &State::initial) == Numbers{2, 3, 4, 3});
  CHECK(rates(model) == Numbers{3, 2, 6, 4});
}

TEST_CASE("derived parameters follow their parameters, and settings ignore case") {
  const Model model = ode("par A=2\n!b=a^2\nc=b*x\nx'=c\naux P.E.=c+1\naux c=c",
                          {.set = {{"A", "3"}, {"X", "2"}}, .lets = {{"Q", "A*X"}}, .domains = {{"X", "0:Inf"}}});
  CHECK(members(model.quantities, &Quantity::name) == Words{"b", "c", "p.e.", "q"});
  CHECK(values(model, members(model.quantities, &Quantity::value)) == Numbers{9, 18, 19, 6});
  CHECK(model.graph.dependence({&model.parameters[parameter_index(model, "A")].symbol, 1})[model.states[0].rate]);
  CHECK(of_states(model, &State::lower) == Numbers{0});
  CHECK_THAT(refusal_of("!b=2\nx'=b", {.set = {{"b", "1"}}}), ContainsSubstring("cannot be set"));
}

TEST_CASE("a parameter that bounds a sum can be set but not varied") {
  const Model model = ode("par n=2\nx'=n*sum(1,n)of(i')", {.set = {{"n", "4"}}});
  CHECK(rates(model) == Numbers{40});
  CHECK_THROWS_AS(parameter_index(model, "n"), InputError);
}

TEST_CASE("a late start keeps the clock of the file") {
  CHECK(rates(ode("x'=t\n@ t0=2")) == Numbers{7});
  CHECK(rates(ode("x'=t\n@ t0=8")) == Numbers{0});
  CHECK(rates(ode("x'=t\n@ t0=-2")) == Numbers{5});
}

TEST_CASE("XPPAUT's special functions agree with the C library's") {
  const Model gamma = ode("x'=lgamma(x)");
  for (const double x : {-2.5, 1e-3, 0.5, 3.5, 200.0}) {
    CHECK(rates(gamma, {x}).front() == Approx(std::lgamma(x)).epsilon(1e-13).margin(1e-13));
  }
  for (const int n : {0, 1, 2, 5, 8}) {
    const Model bessel = ode("x'=besselj(n,x)\ny'=bessely(n,x)\nz'=besselj(n,-x)\npar n=" + std::to_string(n));
    for (const double x : {0.01, 0.3, 2.0, 11.0, 29.9, 30.1, 500.0}) {
      CAPTURE(n, x);
      const Numbers found = rates(bessel, {x});
      CHECK(found[0] == Approx(jn(n, x)).epsilon(0).margin(1e-13));
      CHECK(found[1] == Approx(yn(n, x)).epsilon(1e-11).margin(1e-13));
      CHECK(found[2] == Approx(jn(n, -x)).epsilon(0).margin(1e-13));
    }
  }
}

TEST_CASE("what an .ode file cannot mean here is refused by name and line") {
  const auto [line, cause] = GENERATE(table<std::string, std::string>({
      {"y'=delay(x,1)", "delay"},
      {"y(t)=int{exp(-t)#x}", "Volterra"},
      {"volt y=1", "Volterra"},
      {"markov z 2", "Markov"},
      {"y'=ran(1)", "random"},
      {"global 2 x-1 {x=0}", "global"},
      {"y(t+1)=y", "discrete"},
      {"@ total=3,METH=Dormand", "discrete"},
      {"0=x-1", "algebraic"},
      {"table f f.tab", "no file"},
      {"special k=conv(even,3,1,w,x)", "special"},
      {"export {x} {y}", "export"},
      {"#include more.ode", "#include"},
      {"y[1..n]'=1", "whole numbers"},
      {"y[1..2]'=y[j", "never closed"},
      {"%[1..2]", "never closed"},
      {"y[1..999999999]'=1", "arrays take over"},
      {"y'=sum(1,1e9)of(x)", "too large"},
      {"y'=sum(1,x)of(1)", "cannot depend"},
      {"y'=shift(x,2)", "leaves the names"},
      {"par a=1,A=2", "already defined"},
      {"init z=1", "no equation"},
      {"a=a+1", "itself"},
      {"f(u)=f(u)\ny'=f(1)", "call itself"},
      {"y'=z\naux z=1", "output only"},
      {"y'=2x", "expected an operator"},
      {"y'=" + std::string(5000, '('), "nested"},
  }));
  CHECK_THAT(refusal_of("x'=1\n" + line), ContainsSubstring("m.ode:2:") && ContainsSubstring(cause));
}

}  // namespace bifold::testing
