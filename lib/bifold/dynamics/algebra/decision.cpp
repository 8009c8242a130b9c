#include "bifold/dynamics/algebra/decision.hpp"

#include <algorithm>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/algebra/bisection.hpp"
#include "bifold/dynamics/algebra/charts.hpp"
#include "bifold/dynamics/algebra/nlsat.hpp"

namespace bifold::algebra {
namespace {

using Reply = Decision::Answer;

/// A condition is split at its alternatives into no more cases than this.
constexpr std::size_t most_cases = 96;
/// The work for each method in the first round, and its growth from one round to the next.
constexpr std::size_t first_round = 8'000, round_growth = 5, most_rounds = 6;

/// One of the conjunctions that a condition is split into, with the charts that were found for it.
struct OpenCase {
  Condition condition;
  std::vector<Reparametrised> charts;
  bool is_chart_search_done = false, is_bisection_done = false;
};

std::vector<OpenCase> split(const Condition& whole) {
  std::vector<OpenCase> done;
  for (std::vector pending{whole}; !pending.empty();) {
    const Condition next = propagated(pending.back());
    pending.pop_back();
    if (next.is_false()) continue;
    const Condition* fork = nullptr;
    for (const Condition& part : next.conjuncts()) {
      if (part.kind() == Condition::Kind::any && (fork == nullptr || part.parts().size() < fork->parts().size()))
        fork = &part;
    }
    if (fork == nullptr || done.size() + pending.size() + fork->parts().size() > most_cases) {
      done.push_back({next});
      continue;
    }
    Condition rest;
    for (const Condition& part : next.conjuncts()) rest &= &part == fork ? true : part;
    // A later case may assume that the single variables of the earlier ones have other signs.
    for (const Condition& choice : fork->parts()) {
      pending.push_back(rest & choice);
      if (choice.is_literal() && choice.factors()[0].size() == 1) rest &= !choice;
    }
  }
  return done;
}

std::optional<ExactPoint> sampled(const Condition& condition, int count, Random& random) {
  const auto is_equation = [](const Condition& part) {
    return part.signs() == zero && !part.factors()[0].as_variable();
  };
  if (std::ranges::any_of(condition.conjuncts(), is_equation)) return std::nullopt;
  const std::set<Variable> variables = variables_of(condition);
  const KnownSigns known = known_from(condition);
  for (int k = 0; k < count; ++k) {
    Ring::current().spend(3 * variables.size());
    ExactPoint point = random_point(variables, known, k == 0 ? 0 : 0.5 * (1 + k % 7), random);
    if (WidePoint there(point); seems_true(condition, there)) return point;
  }
  return std::nullopt;
}

bool is_algebraic(const Condition& condition) { return std::ranges::all_of(variables_of(condition), is_unknown); }

class CaseSolver {
 public:
  CaseSolver(OpenCase& open, Decision& decision) : open_(open), decision_(decision) {}

  /// Whether the case is settled. The decision then says if it has a solution.
  bool settle(std::size_t work, unsigned round) {
    const auto tried = [&](std::size_t share, const auto& method) {
      attempt(share, method);
      return is_settled_;
    };
    const Reparametrised plain{open_.condition};
    if (tried(work, [&] { sample(plain, round == 0 ? 8 : 100); })) return true;
    if (!open_.is_chart_search_done && tried(2 * work, [&] { by_charts(); })) return true;
    // Z3's own order of the variables first, and then shuffles of it.
    const unsigned orders = round < 2 ? 1 : round;
    for (unsigned order = 0; order < orders; ++order) {
      const unsigned seed = order == 0 && round < 4 ? 0 : round * orders + order;
      const std::size_t share = order == 0 ? work : work / round_growth;
      for (std::size_t k = 0; k < std::min<std::size_t>(open_.charts.size(), round + 1); ++k) {
        if (tried(share, [&] { by_nlsat(open_.charts[k], seed); })) return true;
      }
      if (tried(share, [&] { by_nlsat(plain, seed); })) return true;
    }
    return !open_.is_bisection_done && (round > 0 || !is_algebraic(open_.condition)) &&
           tried(2 * work, [&] { by_bisection(); });
  }

 private:
  void take(Decision found, const Reparametrised& chart, const char* method) {
    if (found.answer == Reply::open) return;
    if (found.is_possible()) decision_ = {Reply::possible, chart.back(std::move(found.point))};
    if (found.is_impossible()) decision_.methods.emplace(method);
    is_settled_ = true;
  }

  void sample(const Reparametrised& chart, int count) {
    if (auto point = sampled(chart.condition, count, random_)) take({Reply::possible, std::move(*point)}, chart, "");
  }

  void by_charts() {
    open_.charts.clear();
    search_charts({open_.condition}, {}, [&](const Reparametrised& chart, bool is_last) {
      if (chart.condition.is_false()) take({Reply::impossible}, chart, "signs of coefficients");
      const KnownSigns known = known_from(chart.condition);
      const auto fails = [&](const Condition& part) {
        return part.is_literal() && part.factors()[0].size() > 2 &&
               (known.by_squares(part.factors()[0]) & part.signs()) == 0;
      };
      if (!is_settled_ && is_last && std::ranges::any_of(chart.condition.conjuncts(), fails))
        take({Reply::impossible}, chart, "signs of coefficients");
      if (is_settled_ || !is_last || chart.steps.empty()) return is_settled_;
      open_.charts.push_back(chart);
      if (open_.charts.size() < 3) sample(chart, 12);
      return is_settled_;
    });
    open_.is_chart_search_done = true;
  }

  void by_nlsat(const Reparametrised& chart, unsigned order) {
    Decision found = nlsat(chart.condition, order);
    // To nlsat a function is just another unknown.
    if (WidePoint there(only_unknowns(found.point));
        found.is_possible() && !is_algebraic(chart.condition) && !seems_true(chart.condition, there)) {
      return;
    }
    found.point = only_unknowns(found.point);
    take(std::move(found), chart, "nlsat");
  }

  void by_bisection() {
    // Intervals gain nothing from an equation for a variable that can be solved for.
    Reparametrised chart{open_.condition};
    for (auto steps = chart_steps(chart.condition); !steps.empty(); steps = chart_steps(chart.condition)) {
      if (!steps[0].begin()->second.as_number()) break;
      chart = stepped(chart, steps[0]);
    }
    Decision found = bisect(chart.condition);
    open_.is_bisection_done = true;
    // A box that is too small to split may just touch the solutions. That is an answer only if nothing else gives one.
    if (WidePoint there(found.point);
        found.is_possible() && !seems_true(chart.condition, there) && is_algebraic(chart.condition))
      return;
    take(std::move(found), chart, "interval bisection");
  }

  static ExactPoint only_unknowns(ExactPoint point) {
    std::erase_if(point, [](const auto& entry) { return !is_unknown(entry.first); });
    return point;
  }

  OpenCase& open_;
  Decision& decision_;
  Random random_;
  bool is_settled_ = false;
};

}  // namespace

Decision decide(const Condition& condition, std::size_t work) {
  Decision decision;
  attempt(work, [&] {
    std::vector<OpenCase> open = split(condition);
    std::size_t share = first_round;
    for (unsigned round = 0; !open.empty(); ++round, share = std::min(share * round_growth, work)) {
      const std::size_t before = Ring::current().work_left();
      for (auto next = open.begin(); next != open.end();) {
        const bool is_settled = CaseSolver(*next, decision).settle(share, round);
        if (decision.is_possible()) return;
        next = is_settled ? open.erase(next) : next + 1;
      }
      if (!open.empty() &&
          (round == most_rounds || before == Ring::current().work_left() || Ring::current().work_left() < first_round))
        return;
    }
    decision.answer = Reply::impossible;
  });
  return decision;
}

bool holds_at(const Condition& condition, const ExactPoint& point) {
  const auto has_its_sign = [](const auto& entry) {
    return within(sign_bit(sgn(entry.second)), meaning(entry.first).signs);
  };
  bool holds = false;
  attempt(lemma, [&] {
    holds = std::ranges::all_of(point, has_its_sign) &&
            implies(true, substituted(condition, as_substitution(point)), lemma);
  });
  return holds;
}

ExactPoint tidied(ExactPoint point, const std::function<bool(const ExactPoint&)>& is_kept) {
  attempt(lemma, [&] {
    const auto replace = [&](Variable x, const mpq_class& value) {
      ExactPoint changed = point;
      changed[x] = value;
      if (point[x] != value && !is_kept(changed)) return false;
      point = std::move(changed);
      return true;
    };
    for (const auto& [x, value] : ExactPoint(point)) {
      bool is_done = replace(x, decimal_of(meaning(x).typical));
      for (int digits = 1; !is_done && digits <= 15; ++digits) is_done = replace(x, rounded(value.get_d(), digits));
    }
  });
  return point;
}

ExactPoint plainest_solution(Condition condition, ExactPoint solution) {
  ExactPoint settled;
  attempt(lemma, [&] {
    for (const auto& [x, first] : ExactPoint(solution)) {
      const double value = solution.contains(x) ? solution.at(x).get_d() : first.get_d();
      for (const mpq_class& choice : {rounded(meaning(x).typical, 6), rounded(value, 1), rounded(value, 3)}) {
        const Condition rest =
            within(sign_bit(sgn(choice)), meaning(x).signs) ? substituted(condition, {{x, Rational(choice)}}) : false;
        Decision found = decide(rest, glance);
        if (!found.is_possible()) continue;
        condition = rest;
        settled[x] = choice;
        solution = std::move(found.point);
        break;
      }
    }
  });
  settled.merge(solution);
  return settled;
}

std::string written(const mpq_class& number) {
  const std::string decimal = text("{:.15g}", number.get_d());
  return rounded(number.get_d(), 15) == number ? decimal : number.get_str();
}

std::string written(const ExactPoint& point) {
  std::vector<std::string> parts;
  for (const auto& [x, value] : point) parts.push_back(text("{} = {}", meaning(x).name, written(value)));
  return join(parts, ", ");
}

}  // namespace bifold::algebra
