#include "bifold/dynamics/proof/rigorous_model.hpp"

#include <cctype>
#include <charconv>
#include <numbers>

#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/proof/exact_algebra.hpp"
#include "bifold/dynamics/proof/interval_tape.hpp"
#include "bifold/model/equations.hpp"
#include "bifold/model/readers/reader.hpp"

namespace bifold {
namespace {

/// The graph knows an inexact number only by its double, so two that share one cannot be told apart.
void read_numerals(RigorousModel& model, const std::string& written) {
  constexpr std::size_t most_digits = 15;
  constexpr const char* numeral_starts = ".0123456789";
  std::map<double, std::string> digits_of;
  for (std::size_t at = written.find_first_of(numeral_starts); at != std::string::npos;
       at = written.find_first_of(numeral_starts, at)) {
    double value = 0;
    const char* first = written.data() + at;
    const char* last = std::from_chars(first, written.data() + written.size(), value).ptr;
    at += std::max<std::size_t>(last - first, 1);
    if (value == 0) continue;
    std::string digits(first, std::find_if(first, last, [](char c) { return c == 'e' || c == 'E'; }));
    std::erase(digits, '.');
    digits.erase(digits.find_last_not_of('0') + 1).erase(0, digits.find_first_not_of('0'));
    if (digits.size() > most_digits) model.long_numerals.push_back(value);
    if (digits_of.try_emplace(value, digits).first->second != digits) {
      model.obstacle = text("two numbers near {} differ by less than double precision; write them alike", value);
    }
  }
}

/// With the minus sign of each exponent in ASCII.
std::string all_written(const Model& model, const Overrides* overrides) {
  std::string written = model.source;
  for (const auto& [name, contents] : model.data) written += " " + contents;
  if (overrides != nullptr) {
    for (const auto* settings : {&overrides->set, &overrides->lets, &overrides->domains, &overrides->held}) {
      for (const Setting& setting : *settings) written += " " + setting.value;
    }
  }
  for (const std::string_view minus : {"−", "–"}) {
    for (std::size_t at = written.find(minus); at != std::string::npos; at = written.find(minus, at)) {
      // The length is kept, by zeros that lead the exponent.
      const bool is_exponent = at > 0 && (written[at - 1] == 'e' || written[at - 1] == 'E');
      written.replace(at, minus.size(), is_exponent ? "-00" : " - ");
    }
  }
  return written;
}

/// Whether the text may use the built-in pi, which has the same node as a decimal with its double.
bool may_use_pi(const Model& model, std::string written) {
  const auto is_letter = [](char c) { return c == '_' || std::isalpha(static_cast<unsigned char>(c)) != 0; };
  if (written.find("π") != std::string::npos) return true;
  for (char& c : written) c = is_letter(c) ? static_cast<char>(std::tolower(c)) : ' ';
  const bool is_own = std::ranges::count(model.parameters, "pi", &Parameter::name) > 0 &&
                      model.source.find("MathML") == std::string::npos;
  return !is_own && (" " + written + " ").find(" pi ") != std::string::npos;
}

/// A reader settles conditions and indices that are made of numbers alone, and does so in doubles. Whether every such
/// comparison and floor has its true value.
bool are_decided_rightly(const Model& model, ExactAlgebra& algebra) {
  Graph& graph = algebra.graph();
  std::vector<Expr> decisions;
  for (Expr e = 0; e < model.graph.size(); ++e) {
    const Op op = graph[e].op;
    const bool is_decision = is_comparison(op) || op == Op::floor;
    if (is_decision && graph[e].known && std::isfinite(graph.value(e).value_or(NAN))) decisions.push_back(e);
  }
  const auto fraction = [&](Expr e) -> std::optional<mpq_class> {
    const Polynomial& value = algebra.expand(e);
    if (!value.atoms().empty()) return std::nullopt;
    return value.is_zero() ? mpq_class(0) : value.terms().begin()->second;
  };
  const Intervals enclosures = enclose_constants(graph, decisions);
  for (std::size_t k = 0; k < decisions.size(); ++k) {
    const Node node = graph[decisions[k]];
    const double taken = graph.value(decisions[k]).value_or(0);
    if (enclosures[k] == taken) continue;
    const auto excess = fraction(graph.subtract(node.a, node.op == Op::floor ? graph.constant(taken) : node.b));
    if (!excess) return false;
    if (node.op == Op::floor ? *excess < 0 || *excess >= 1 : compute(node.op, sgn(*excess), 0, 0) != taken)
      return false;
  }
  return true;
}

void check_reading(RigorousModel& result, const Model& model, const Overrides* overrides,
                   const std::string& more = {}) {
  const std::string written = all_written(model, overrides) + " " + more;
  read_numerals(result, written);
  if (std::ranges::count(result.long_numerals, std::numbers::pi) > 0 && may_use_pi(model, written)) {
    result.obstacle = "a number differs from pi by less than double precision; write 'pi' for it";
  }
  ExactAlgebra algebra(result.graph, result.long_numerals);
  if (!are_decided_rightly(model, algebra)) {
    result.obstacle = "rounding may have decided a comparison or a floor of plain numbers";
  }
}

/// A forcing is dropped before the proof if its parameter is 0 in doubles. Whether each such parameter is truly 0.
bool is_forcing_off(const Model& model, std::span<const Expr> values, ExactAlgebra& algebra) {
  if (std::ranges::count(model.graph.dependence({&model.time, 1}), true) == 1) return true;
  return std::ranges::all_of(values, [&](Expr e) { return algebra.graph().value(e) != 0.0 || algebra.vanishes(e); });
}

/// Whether each total has the rate 0, and can be solved for its pivot without the pivot of another.
bool are_conserved(const RigorousModel& model, ExactAlgebra& algebra) {
  Graph& graph = algebra.graph();
  std::vector<bool> is_pivot(model.states, false);
  for (const Total& total : model.totals) is_pivot[total.pivot] = true;
  return std::ranges::all_of(model.totals, [&](const Total& total) {
    std::vector<Expr> changes;
    for (const auto [state, coefficient] : total.terms) {
      if (is_pivot[state] && (state != total.pivot || coefficient != Graph::one)) return false;
      changes.push_back(graph.multiply(coefficient, model.rates[state]));
    }
    return algebra.vanishes(graph.sum(std::move(changes)));
  });
}

/// q z/(c (exp(z) - 1)) as q/(c exprel(z)), if the quotient has exactly that form.
std::optional<Expr> with_limit(ExactAlgebra& algebra, const Node& quotient) {
  Graph& graph = algebra.graph();
  const Polynomial& below = algebra.expand(quotient.b);
  for (const Expr atom : below.atoms()) {
    const Node function = graph[atom];
    if (function.known || (function.op != Op::exp && function.op != Op::expm1)) continue;
    Polynomial growth = Polynomial::of_atom(atom);
    if (function.op == Op::exp) growth.add(-1, {});
    const Polynomial& argument = algebra.expand(function.a);
    if (argument.is_zero()) continue;
    // Constant factors and denominators of z go to the other side.
    Monomial scale = argument.content();
    std::erase_if(scale, [&](const Power& power) { return power.exponent > 0 && !graph[power.atom].known; });
    const auto q = exact_quotient(algebra.expand(quotient.a), argument.times(1, reciprocal(scale)));
    const auto c = exact_quotient(below, growth);
    if (!q || !c) continue;
    const Expr factor = algebra.expression(c->times(1, scale));
    const Expr above = algebra.expression(*q);
    return graph.divide(above, graph.multiply(factor, graph.apply(Op::exprel, function.a)));
  }
  return std::nullopt;
}

void take_limits(RigorousModel& model, ExactAlgebra& algebra) {
  Graph& graph = model.graph;
  std::vector<Expr> quotients, limits;
  std::vector<bool> has_exponential(graph.size(), false);
  for (const Expr e : graph.reachable(model.rates)) {
    const Node node = graph[e];
    if (node.known) continue;
    has_exponential[e] =
        node.op == Op::exp || node.op == Op::expm1 || has_exponential[node.a] || has_exponential[node.b];
    if (node.op != Op::divide || !has_exponential[node.b]) continue;
    if (const auto limit = with_limit(algebra, node)) {
      quotients.push_back(e);
      limits.push_back(*limit);
    }
  }
  // The division may cancel a part that is undefined somewhere. A factor that is 1 where all parts are defined keeps
  // that.
  std::vector<Expr> sizes;
  sizes.reserve(quotients.size());
  for (const Expr e : quotients) {
    const Node node = graph[e];
    sizes.push_back(graph.add(graph.apply(Op::square, node.a), graph.apply(Op::square, node.b)));
  }
  IntervalTape parts(graph, model.unknowns, sizes);
  parts.evaluate(Intervals(model.unknowns.size(), Interval::entire()));
  for (std::size_t k = 0; k < limits.size(); ++k) {
    if (parts.regularity_of(k) != Regularity::doubtful) continue;
    limits[k] = graph.multiply(limits[k], graph.apply(Op::less, graph.constant(-1), sizes[k]));
  }
  model.rates = graph.substitute(model.rates, quotients, limits);
  model.residuals = graph.substitute(model.residuals, quotients, limits);
}

}  // namespace

std::vector<Expr> set_values(Graph& graph, const Model& model, std::span<const Assignment> assignments) {
  const std::vector<Expr> symbols = members(model.parameters, &Parameter::symbol);
  std::vector<Expr> values = members(model.parameters, &Parameter::definition);
  for (const Assignment& assignment : assignments) values[assignment.parameter] = graph.constant(assignment.value);
  // Each round doubles the length of the chains of definitions that are resolved.
  for (std::size_t depth = 1; depth < values.size(); depth *= 2) values = graph.substitute(values, symbols, values);
  return values;
}

std::vector<double> long_numerals_in(const Model& model, const Overrides& overrides, const std::string& more) {
  RigorousModel read;
  read_numerals(read, all_written(model, &overrides) + " " + more);
  return read.long_numerals;
}

bool is_read_as_written(const Model& model, const Overrides& overrides, const std::string& more) {
  RigorousModel read{.graph = model.graph};
  check_reading(read, model, &overrides, more);
  return read.obstacle.empty();
}

RigorousModel rigorous_model(const Equations& equations, std::span<const Assignment> assignments,
                             const Overrides* overrides) {
  const Model& model = equations.model();
  RigorousModel result{.graph = equations.graph(), .states = model.states.size(), .unknowns = equations.unknowns()};
  Graph& graph = result.graph;
  const std::vector<Expr> symbols = members(model.parameters, &Parameter::symbol);
  // A default is worked out once, and does not follow a varied parameter.
  std::vector<Expr> values = set_values(graph, model, assignments);
  for (const std::size_t p : equations.varied()) values[p] = symbols[p];
  const auto resolved = [&](const std::vector<Expr>& roots) { return graph.substitute(roots, symbols, values); };
  result.rates = resolved(members(model.states, &State::rate));
  result.lower = resolved(members(model.states, &State::lower));
  result.upper = resolved(members(model.states, &State::upper));
  const Expr no_time = graph.constant(not_a_number);
  result.quantities =
      graph.substitute(resolved(members(model.quantities, &Quantity::value)), {&model.time, 1}, {&no_time, 1});

  const std::vector<Expr> initial = resolved(members(model.states, &State::initial));
  result.residuals = result.rates;
  result.totals = equations.totals();
  for (Total& total : result.totals) {
    const std::vector<Expr> coefficients = resolved(members(total.terms, &Total::Term::coefficient));
    std::vector<Expr> now, at_first;
    for (std::size_t k = 0; k < coefficients.size(); ++k) {
      total.terms[k].coefficient = coefficients[k];
      now.push_back(graph.multiply(coefficients[k], result.unknowns[total.terms[k].state]));
      at_first.push_back(graph.multiply(coefficients[k], initial[total.terms[k].state]));
    }
    result.residuals[total.pivot] = graph.subtract(graph.sum(std::move(now)), graph.sum(std::move(at_first)));
  }

  check_reading(result, model, overrides);
  ExactAlgebra algebra(graph, result.long_numerals);
  if (!is_forcing_off(model, values, algebra)) {
    result.obstacle = "a parameter that may switch off a forcing is 0 only in double precision";
  }
  if (!are_conserved(result, algebra)) result.obstacle = "the totals could not be shown to be conserved exactly";
  take_limits(result, algebra);
  return result;
}

}  // namespace bifold
