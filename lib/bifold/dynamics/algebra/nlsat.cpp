#include "bifold/dynamics/algebra/nlsat.hpp"

#include <unordered_map>

#include "bifold/core/support/module.hpp"
#include "bifold/core/support/text.hpp"
#include "modules/reals.hpp"

namespace bifold::algebra {
namespace {

/// One of Z3's steps is a unit of work, and setting up a problem is so many. Steps grow dearer as a run goes on, and
/// what a long run finds, another order of the variables mostly finds at once.
constexpr std::size_t set_up_work = 1500, longest_run = 400'000;
/// A few of Z3's operations count no steps. A run is therefore also ended after ten times as long as the longest takes,
/// and after so many such ends Z3 is asked no more.
constexpr unsigned stalled_milliseconds = 2500;
constexpr int most_stalls = 2;

const BifoldReals& z3() {
  static Module module("reals");
  static auto* const entry = module.function<decltype(bifold_reals_1)>("bifold_reals_1");
  if (entry == nullptr) throw Obstacle("real arithmetic needs a module: " + module.failure());
  return *entry();
}

BifoldSolver* solver() {
  std::shared_ptr<void>& own = Symbols::current().solver;
  if (!own) own.reset(z3().open(), z3().close);
  return static_cast<BifoldSolver*>(own.get());
}

int check(const std::string& assertions, bool is_linear, unsigned order) {
  Ring& ring = Ring::current();
  ring.spend(set_up_work + assertions.size() / 4);
  if (Symbols::current().stalls >= most_stalls) return 0;
  const std::size_t work = std::min(ring.work_left(), longest_run);
  const BifoldProblem problem{assertions.c_str(), is_linear, order, static_cast<unsigned>(work + 1),
                              stalled_milliseconds};
  unsigned long steps = 0;
  const int answer = z3().check(solver(), &problem, &steps);
  if (answer == 0 && steps < work) ++Symbols::current().stalls;
  ring.spend(answer == 0 ? work : std::min(steps, work));
  return answer;
}

mpq_class value_of(std::size_t variable) {
  mpq_class value(z3().value(solver(), text("x{}", variable).c_str()));
  value.canonicalize();
  return value;
}

std::string whole_number(const mpz_class& number) {
  return number < 0 ? text("(- {}.0)", mpz_class(-number).get_str()) : number.get_str() + ".0";
}

std::string compared(const std::string& value, Signs signs) {
  constexpr std::array relations{"", "<", "=", "<=", ">", "distinct", ">="};
  return text("({} {} 0.0)", relations.at(signs), value);
}

/// Writes a condition in SMT-LIB, with a definition for each part.
class Script {
 public:
  explicit Script(const Condition& condition) {
    for (const Variable x : variables_of(condition)) {
      lines_ += text("(declare-const x{} Real)\n", x);
      if (meaning(x).signs != any_sign) lines_ += text("(assert {})\n", compared(text("x{}", x), meaning(x).signs));
    }
    const std::string whole = name_of(condition);
    lines_ += text("(assert {})\n", whole);
  }
  [[nodiscard]] const std::string& lines() const { return lines_; }

 private:
  static std::string sum_of(const Poly& p) {
    std::string sum = "(+ 0.0";
    for (const PolyTerm& term : p.terms()) {
      sum += " (* 1.0 " + whole_number(term.coefficient);
      for (const auto& [x, exponent] : term.powers) {
        for (int k = 0; k < exponent; ++k) sum += text(" x{}", x);
      }
      sum += ")";
    }
    return sum + ")";
  }

  std::string name_of(const Condition& condition) {
    if (const auto found = names_.find(condition.identity()); found != names_.end()) return found->second;
    std::string body = condition.kind() == Condition::Kind::all ? "(and true" : "(or false";
    for (const Condition& part : condition.parts()) body += " " + name_of(part);
    body += ")";
    if (condition.kind() == Condition::Kind::sign) body = product_has(condition.factors(), condition.signs());
    const std::string name = text("c{}", names_.size());
    lines_ += text("(define-fun {} () Bool {})\n", name, body);
    return names_[condition.identity()] = name;
  }

  /// By the signs of the factors, so that Z3 never multiplies them out.
  std::string product_has(std::span<const Poly> factors, Signs signs) {
    const auto [entry, is_new] = polynomials_.try_emplace(factors[0], text("p{}", polynomials_.size()));
    const std::string& first = entry->second;
    if (is_new) lines_ += text("(define-fun {} () Real {})\n", first, sum_of(factors[0]));
    if (factors.size() == 1) return compared(first, signs);
    std::string odd = "false", vanishes = "false";
    for (const Poly& factor : factors) {
      odd = text("(xor {} {})", odd, product_has({&factor, 1}, negative));
      vanishes = text("(or {} {})", vanishes, product_has({&factor, 1}, zero));
    }
    const auto among = [signs](Signs one) { return (signs & one) != 0 ? "true" : "false"; };
    return text("(ite {} {} (ite {} {} {}))", vanishes, among(zero), odd, among(negative), among(positive));
  }

  std::string lines_;
  std::unordered_map<const void*, std::string> names_;
  std::map<Poly, std::string> polynomials_;
};

}  // namespace

Decision nlsat(const Condition& condition, unsigned order) {
  const int answer = check(Script(condition).lines(), false, order);
  if (answer <= 0) return {answer < 0 ? Decision::Answer::impossible : Decision::Answer::open};
  Decision found{Decision::Answer::possible};
  for (const Variable x : variables_of(condition)) found.point[x] = value_of(x);
  return found;
}

std::optional<std::vector<mpq_class>> non_negative_solution(const std::vector<std::vector<mpz_class>>& rows) {
  const std::size_t count = rows.front().size() - 1;
  std::string lines;
  for (std::size_t k = 0; k < count; ++k) lines += text("(declare-const x{0} Real)(assert (>= x{0} 0.0))\n", k);
  for (const std::vector<mpz_class>& row : rows) {
    lines += "(assert (= (+ 0.0 0.0";
    for (std::size_t k = 0; k < count; ++k) lines += row[k] == 0 ? "" : text(" (* {} x{})", whole_number(row[k]), k);
    lines += text(") {}))\n", whole_number(row.back()));
  }
  if (check(lines, true, 0) <= 0) return std::nullopt;
  std::vector<mpq_class> solution;
  solution.reserve(count);
  for (std::size_t k = 0; k < count; ++k) solution.push_back(value_of(k));
  return solution;
}

}  // namespace bifold::algebra
