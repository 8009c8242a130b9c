#include "checks.hpp"

namespace bifold::testing {

TEST_CASE("domains and the infected can be given from outside the file") {
  const auto read = [](const Overrides& overrides) {
    return parse_model("param k = 3\nu[i in 1..2]' = 0\nx' = x\ndomain x in [5, 6]\ninfected u\ninfection x = x", "m",
                       overrides);
  };
  const Model model = read({.domains = {{"u", "0:inf"}, {"u[2]", "-1:2*k"}}, .infected = {"x", "u[1]"}});
  CHECK(of_states(model, &State::lower) == Numbers{0, -1, 5});
  CHECK(of_states(model, &State::upper) == Numbers{INFINITY, 6, 6});
  CHECK(members(model.states, &State::infected) == std::vector{true, false, true});

  CHECK_THROWS_WITH(read({.infected = {"u"}}), ContainsSubstring("gives 'x' new infections"));
  CHECK_THROWS_WITH(read({.infected = {"k"}}), ContainsSubstring("'k' is not a state"));
  const auto bounded = [&](const char* ends) { return read({.domains = {{"x", ends}}, .infected = {"x"}}); };
  CHECK_THROWS_WITH(bounded("1:0"), ContainsSubstring("empty"));
  CHECK_THROWS_WITH(bounded("1"), ContainsSubstring("two bounds"));
  CHECK_THROWS_WITH(bounded("0:x"), ContainsSubstring("formula of parameters"));
}

}  // namespace bifold::testing
