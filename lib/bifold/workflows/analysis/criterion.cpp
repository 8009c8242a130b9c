#include "bifold/workflows/analysis/criterion.hpp"

#include <algorithm>
#include <charconv>
#include <limits>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/algebra/decision.hpp"
#include "bifold/dynamics/proof/functions.hpp"
#include "bifold/model/readers/expression_parser.hpp"

namespace bifold::analysis {
namespace {

/// `holds` or `value`, once the keys are seen to fit together.
const Entry& main_expression(const Entry& claim) {
  const Entry *holds = claim.find("holds"), *value = claim.find("value"), *printed = claim.find("printed");
  const auto forbid = [&](std::initializer_list<const char*> keys, const char* beside) {
    for (const char* key : keys) {
      if (const Entry* extra = claim.find(key))
        extra->fail(text("'{}' cannot stand beside '{}'; remove one", key, beside));
    }
  };
  if (holds != nullptr) {
    forbid({"value", "equals", "printed", "rtol", "atol"}, "holds");
    return *holds;
  }
  if (value == nullptr)
    claim.fail(
        "this claim checks nothing; give it 'holds', 'invariant', 'attracts', or 'value' with 'equals' or 'printed'");
  if (printed != nullptr) forbid({"equals", "rtol", "atol"}, "printed");
  if (printed == nullptr && claim.find("equals") == nullptr)
    value->fail("'value' needs 'equals' or 'printed' beside it");
  return *value;
}

Query compiled(const Entry& expression, const Entry& claim, std::span<const Subject> subjects) {
  const Entry* at = claim.find("at");
  return {expression.as_formula(), subjects, at != nullptr ? std::optional(at->as_formula()) : std::nullopt};
}

double tolerance(const Entry& entry) {
  if (entry.as_number() < 0) entry.fail(text("'{}' cannot be negative", entry.key));
  return entry.number;
}

Verdict verdict_of(const Estimate& condition) {
  if (condition.is_true()) return Verdict::holds;
  return condition.is_false() ? Verdict::refuted : Verdict::inconclusive;
}

}  // namespace

Criterion::Criterion(const Entry& claim, std::span<const Subject> subjects)
    : query_(compiled(main_expression(claim), claim, subjects)) {
  if (const Entry* holds = claim.find("holds"); holds != nullptr && !query_.is_condition()) {
    holds->fail("'holds' needs a condition, but this is a number; compare it, or use 'value' with 'equals'");
  }
  if (const Entry* equals = claim.find("equals")) equals_ = compiled(*equals, claim, subjects);
  if (const Entry* printed = claim.find("printed")) read_printed(*printed);
  if (const Entry* rtol = claim.find("rtol")) rtol_ = tolerance(*rtol);
  if (const Entry* atol = claim.find("atol")) atol_ = tolerance(*atol);
}

void Criterion::read_printed(const Entry& printed) {
  if (printed.type == Entry::Type::number) {
    printed.fail("put the printed number in quotation marks, so that its digits are kept as they are");
  }
  // The lexer knows a paper's minus sign.
  const Source source = printed.as_formula();
  const std::vector<Token> tokens = tokenize(source);
  const bool has_sign = tokens[0].text == "-" || tokens[0].text == "+";
  const Token& number = tokens[has_sign ? 1 : 0];
  if (number.kind != TokenKind::number || tokens.size() != (has_sign ? 3 : 2)) {
    printed.fail("'printed' is one number, such as \"0.250\" or \"-1.94e-3\"; use 'equals' for a formula");
  }
  printed_ = parse_number(number.text, source, number.position).number * (tokens[0].text == "-" ? -1 : 1);

  const std::string_view decimal = number.text;
  const std::size_t end = std::min(decimal.find('e'), decimal.size()), point = decimal.find('.');
  double exponent = 0;
  if (end < decimal.size()) std::from_chars(decimal.data() + end + 1, decimal.data() + decimal.size(), exponent);
  if (point < end) exponent -= static_cast<double>(end - point - 1);
  rtol_ = 0;
  atol_ = std::strtod(text("5e{:.0f}", exponent - 1).c_str(), nullptr);
  const double printed_digits = std::log10(std::abs(*printed_)) - exponent + 1;
  digits_ = static_cast<int>(std::clamp(printed_digits + 2, 7.0, 16.0));
}

ClaimOutcome Criterion::judge(std::span<const Result* const> results) const {
  const Answer answer = query_.evaluate(results, true);
  Answer target;
  if (equals_) target = equals_->evaluate(results);
  if (printed_) target = {{*printed_, std::numeric_limits<double>::epsilon() * std::abs(*printed_)}};

  ClaimOutcome outcome;
  outcome.evidence = answer.sampled || target.sampled ? Evidence::sampled : Evidence::computed;

  if (answer.missing || target.missing) {
    outcome.verdict = Verdict::refuted;
    outcome.reason = answer.missing ? answer.remark : target.remark;
  } else if (std::isnan(answer.value) || std::isnan(target.value)) {
    outcome.reason = std::isnan(answer.value) ? answer.remark : "in 'equals', " + target.remark;
  } else if (equals_ || printed_) {
    judge_value(answer, target, outcome);
  } else {
    outcome.verdict = verdict_of(answer);
    outcome.computed = answer.compared;
    outcome.margin = answer.margin;
    if (outcome.verdict == Verdict::inconclusive) outcome.reason = "the margin is within the error of the computation";
    if (outcome.verdict == Verdict::refuted) {
      outcome.reason = "the condition is false";
      outcome.counterexample = answer.witness;
    }
  }

  for (std::size_t k = 0; k < results.size(); ++k) {
    if (!uses(k) || !results[k]->partial()) continue;
    const auto& notes = results[k]->attributes.get<std::vector<std::string>>("notes");
    outcome.verdict = Verdict::inconclusive;
    outcome.reason = "the run is partial" + (notes.empty() ? "" : ": " + notes.front());
  }
  return outcome;
}

void Criterion::prove(std::span<const Result* const> results, ClaimOutcome& outcome) const {
  for (std::size_t k = 0; k < results.size(); ++k) {
    if (uses(k) && results[k]->partial()) return;
  }
  // A point that the run lacks refutes a claim, whatever else is true of it.
  if (outcome.verdict == Verdict::refuted && query_.evaluate(results).missing) return;
  const Certainty value = query_.certify(results);
  const bool has_target = equals_ || printed_;
  const Interval truth = has_target ? agreement(value.bounds, results) : value.bounds;
  if (!truth.is_point()) return;
  const Verdict verdict = truth == 0.0 ? Verdict::refuted : Verdict::holds;
  if (verdict != outcome.verdict) {
    outcome.reason = verdict == Verdict::refuted ? "the enclosures contradict it" : "";
    outcome.counterexample.clear();
  }
  outcome.verdict = verdict;
  outcome.evidence = Evidence::proved;
  if (has_target) outcome.enclosure = {value.bounds.lower, value.bounds.upper};
  if (!has_target) outcome.computed = value.compared;
}

std::vector<const Query*> Criterion::queries() const {
  return equals_ ? std::vector{&query_, &*equals_} : std::vector{&query_};
}

algebra::PiecewiseValue Criterion::exactly(algebra::ExactInterpreter& interpreter) const {
  using namespace algebra;
  PiecewiseValue value = interpreter.value(query_.program());
  if (!equals_ && !printed_) return value;
  const auto number = [](double written) { return PiecewiseValue::of(Rational(decimal_of(written))); };
  const PiecewiseValue target = equals_ ? interpreter.value(equals_->program()) : number(*printed_);
  PiecewiseValue agrees = compared(value, target, zero);
  if (is_impossible(interpreter.context & agrees.no(), glance)) return agrees;
  const auto is_within = [&](const PiecewiseValue& distance) {
    const PiecewiseValue above = applied(Op::add, target, distance, {}),
                         below = applied(Op::subtract, target, distance, {});
    const auto between = [&](const PiecewiseValue& a, const PiecewiseValue& b) {
      return related(Joint::conjunction, compared(value, a, non_negative), compared(value, b, non_positive));
    };
    return related(Joint::disjunction, between(below, above), between(above, below));
  };
  agrees = related(Joint::disjunction, agrees, is_within(applied(Op::multiply, target, number(rtol_), {})));
  const PiecewiseValue is_absolute = atol_ ? number(1) : compared(target, number(0), zero);
  return related(Joint::disjunction, agrees,
                 is_absolute.yes().is_false()
                     ? is_absolute
                     : related(Joint::conjunction, is_absolute, is_within(number(atol_.value_or(rtol_)))));
}

Interval Criterion::agreement(Interval value, std::span<const Result* const> results) const {
  const auto as_written = [](double number) { return number == 0 ? Interval() : Interval::around(number); };
  const Interval target = equals_ ? equals_->certify(results).bounds : Interval::around(printed_.value_or(0));
  const Interval rtol = as_written(rtol_);
  Interval allowed = enclose(Op::max, rtol * absolute(target), as_written(atol_.value_or(0)));
  if (!atol_ && target.contains(0.0)) allowed = target == 0.0 ? rtol : hull(allowed, rtol);
  return enclose(Op::less_equal, absolute(value - target), allowed);
}

void Criterion::judge_value(const Answer& value, const Answer& target, ClaimOutcome& outcome) const {
  outcome.value = value.value;
  outcome.error = value.error;
  outcome.target = target.value;
  outcome.computed = text("{:.{}g}", value.value + 0.0, digits_);
  if (std::isinf(value.value) || std::isinf(target.value)) {
    outcome.reason = "one side is infinite";
    return;
  }
  // Nothing is small relative to 0, so there the tolerance is absolute.
  const bool is_zero = std::abs(target.value) <= target.error && !atol_;
  const double allowed = is_zero ? rtol_ : std::max(rtol_ * std::abs(target.value), atol_.value_or(0));
  const Estimate distance = apply(Op::abs, apply(Op::subtract, value, target));
  outcome.verdict = verdict_of(compare(Joint::less_equal, distance, {allowed}));
  // A formula that agrees far better than it must has no margin to speak of.
  constexpr double telling = 0.1;
  if (distance.value > telling * allowed) outcome.margin = 1 - distance.value / allowed;
  if (outcome.verdict == Verdict::inconclusive) {
    outcome.reason = text("the margin is within the error: they differ by {:.2g} ± {:.2g}, and {:.2g} is allowed",
                          distance.value, distance.error, allowed);
  } else if (outcome.verdict == Verdict::refuted) {
    outcome.reason = printed_ ? text("{} does not round to the printed digits", outcome.computed)
                              : text("{} differs from {:.10g} by {:.2g}, and {:.2g} is allowed", outcome.computed,
                                     target.value, distance.value, allowed);
  }
}

}  // namespace bifold::analysis
