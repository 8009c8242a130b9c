#include <algorithm>
#include <thread>

#include "bifold/core/support/progress.hpp"
#include "studies.hpp"

namespace bifold::testing {
namespace {

/// Stops a run when it has been asked so many times.
struct Countdown final : Observer {
  explicit Countdown(long allowed) : left(allowed) {}
  bool wants_stop() override { return --left < 0; }
  bool wants_progress() override { return true; }
  void show_progress(std::string_view line) override { lines.emplace_back(line); }

  long left;
  Texts lines;
};

const std::string cusp = "param p = 0, q = 1\nx' = p + q*x - x^3\ninit x = 2";
const std::string infection =
    "param b = 2\nS' = 1 - S - b*S*I\nI' = b*S*I - I\ninit S = 3, I = 1\ndomain S, I in [0, inf]\ninfected I";

/// Wherever a run is stopped, it must say so, and must not blame the model for what it had no time to find.
void check_stops_anywhere(const std::string& source, const Request& request) {
  const Model model = parse_model(source);
  const Study study(model, request);
  for (long allowed = 0;; allowed += 1 + allowed / 8) {
    Countdown countdown(allowed);
    const Observing observing(&countdown);
    const Result result = study.run();
    INFO(name_of(request.command) << " stopped at question " << allowed);
    REQUIRE(result.partial() == (countdown.left < 0));
    for (const std::string& note : result.attributes.get<Texts>("notes"))
      CHECK_THAT(note, ContainsSubstring("interrupted"));
    if (!result.partial()) return;
  }
}

TEST_CASE("every command can be stopped at any step") {
  Request from_init = diagram_request("p=-1:1"), plane = from_init;
  from_init.from_init = true;
  plane.vary.push_back(parse_range("q=-1:2"));
  check_stops_anywhere(cusp, {});
  check_stops_anywhere(cusp, diagram_request("p=-1:1"));
  check_stops_anywhere(cusp, from_init);
  check_stops_anywhere(cusp, plane);
  check_stops_anywhere(cusp, {.command = Command::simulate, .simulation = {.until = 5}});
  check_stops_anywhere(infection, {.command = Command::r0});
  check_stops_anywhere(infection, diagram_request("b=0.5:3"));
}

TEST_CASE("progress names the branch and the parameter") {
  Countdown countdown(1'000'000);
  const Observing observing(&countdown);
  CHECK_FALSE(diagram_of(cusp, "p=-1:1").partial());
  CHECK(std::ranges::any_of(countdown.lines,
                            [](const auto& line) { return line.starts_with("branch 1: 3 points, p = "); }));
}

TEST_CASE("an observer attends only its own thread, and only while it is set") {
  Countdown stopped(0);
  {
    const Observing observing(&stopped);
    bool other_is_partial = true;
    std::thread([&] { other_is_partial = equilibria_of(cusp).partial(); }).join();
    CHECK_FALSE(other_is_partial);
    CHECK(equilibria_of(cusp).partial());
  }
  CHECK_FALSE(equilibria_of(cusp).partial());
}

}  // namespace
}  // namespace bifold::testing
