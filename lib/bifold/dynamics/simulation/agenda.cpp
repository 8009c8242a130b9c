#include "bifold/dynamics/simulation/agenda.hpp"

#include <algorithm>
#include <unordered_map>

#include "bifold/core/support/text.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

/// Times that differ by <= one_moment of their size differ only by rounding.
constexpr double one_moment = 16 * epsilon;
/// An event that fires twice running within < piling_up of the time so far is on its way to firing infinitely often.
constexpr double piling_up = 1e-9;
/// But where a reset leaves the threshold by a dwindling margin, the series ends by itself, with the condition true,
/// within so many firings.
constexpr int longest_dwindling = 1000;
/// Firings at one time, beyond ten for each event, that are taken for an endless cascade.
constexpr std::size_t longest_cascade = 10'000;
/// The places in formulas_of().
constexpr std::size_t delay_place = 1, priority_place = 2, first_reset_place = 3;

}  // namespace

Agenda::Agenda(const Piecewise& piecewise, std::span<const double> parameters, double instant)
    : model_(piecewise.equations().model()), effects_(piecewise.effects(), parameters), instant_(instant) {
  std::unordered_map<Expr, Index> places;
  for (Index i = 0; i < std::ssize(model_.states) && !model_.events.empty(); ++i) places[model_.states[i].symbol] = i;
  std::size_t first = 0;
  for (const ResetEvent& event : model_.events) {
    Watch& watch = watches_.emplace_back(Watch{.first = first, .holds = !event.fires_at_start});
    for (const Reset& reset : event.resets) watch.targets.push_back(places.at(reset.state));
    first += formulas_of(event).size();
  }
}

void Agenda::evaluate(const Vector& y) {
  std::ranges::copy(y, effects_.inputs());
  effects_.run();
}

std::vector<double> Agenda::formulas(std::size_t event) const {
  std::vector<double> values(first_reset_place + 2 * watches_[event].targets.size());
  effects_.read(watches_[event].first, values);
  return values;
}

void Agenda::notice(std::span<const double> truths, const Vector& y, bool after_reset) {
  const double now = y[y.size() - 1];
  for (std::size_t k = 0; k < watches_.size(); ++k) {
    const bool holds = std::abs(truths[k]) > 0;
    if (std::exchange(watches_[k].holds, holds) == holds) continue;
    if (holds) {
      trigger(k, y, after_reset);
      continue;
    }
    watches_[k].is_rearmed = after_reset;
    if (model_.events[k].is_persistent) continue;
    // An equality holds only in passing, which is time enough for what is due at once.
    std::erase_if(waiting_, [&](const Due& due) { return due.event == k && (after_reset || due.time > now); });
  }
}

void Agenda::trigger(std::size_t event, const Vector& y, bool after_reset) {
  Watch& watch = watches_[event];
  const double now = y[y.size() - 1], gap = now - watch.triggered;
  // Rounding can show one zero twice, as that of mod(t, 0.1).
  if (!after_reset && !watch.is_rearmed && gap <= one_moment * now) return;
  watch.triggered = now;
  if (gap > 0) watch.rapid = gap < std::max(piling_up * now, instant_) ? watch.rapid + 1 : 0;
  if (watch.rapid >= (watch.is_rearmed ? longest_dwindling : 2)) {
    failure_ = text(
        "{} fires ever more often, so that time cannot pass; end the run before, or let the reset leave the threshold "
        "by a margin",
        model_.events[event].name);
  }
  evaluate(y);
  std::vector<double> early = formulas(event);
  if (!(early[delay_place] >= 0))
    failure_ = text("the delay of {} is {}, and must not be negative", model_.events[event].name, early[delay_place]);
  waiting_.push_back({event, now + early[delay_place], std::move(early)});
}

double Agenda::next_time() const {
  double next = infinity;
  for (const Due& due : waiting_) next = std::min(next, due.time);
  return next;
}

std::optional<std::size_t> Agenda::fire(Vector& y) {
  const double now = y[y.size() - 1], latest = now * (1 + one_moment);
  if (!failure_.empty() || next_time() > latest) return std::nullopt;
  evaluate(y);
  const auto rank = [&](const Due& due) {
    const bool is_due = due.time <= latest, has_priority = is_due && model_.events[due.event].priority;
    return std::pair(is_due, has_priority ? formulas(due.event)[priority_place] : -infinity);
  };
  const auto first = std::ranges::max_element(waiting_, {}, rank);
  const Due due = std::move(*first);
  waiting_.erase(first);

  const ResetEvent& event = model_.events[due.event];
  cascade_ = std::exchange(fired_at_, now) == now ? cascade_ + 1 : 1;
  if (cascade_ > longest_cascade + 10 * watches_.size()) {
    throw InputError(
        text("{}: at t = {:.10g} the events trigger each other without end, {} among them; change a reset or a "
             "condition so that the cascade stops",
             model_.path, now, event.name));
  }
  const std::vector<double> late = formulas(due.event);
  Vector after = y;
  for (std::size_t place = first_reset_place; const Index i : watches_[due.event].targets) {
    after[i] = (event.takes_values_early ? due.early : late)[place] * late[place + 1];
    place += 2;
    if (std::isfinite(after[i])) continue;
    failure_ = text("{} sets {} to {}; check its formula", event.name, model_.states[i].name, after[i]);
    return std::nullopt;
  }
  y = after;
  return due.event;
}

}  // namespace bifold
