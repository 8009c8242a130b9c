#include "bifold/results/report/model_file.hpp"

#include <algorithm>
#include <cctype>
#include <unordered_set>

#include "bifold/core/support/text.hpp"
#include "bifold/model/notation.hpp"
#include "bifold/model/readers/expression_parser.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

constexpr std::size_t line_width = 100;
/// A repeated formula of more nodes than this gets a name.
constexpr std::size_t largest_repeat = 5;
/// Well within the nesting that the reader takes.
constexpr std::size_t deepest_formula = 60;

using Lines = std::vector<std::string>;

/// Every expression that the file states.
std::vector<Expr> roots_of(const Model& model) {
  std::vector<Expr> roots = members(model.quantities, &Quantity::value);
  for (const Parameter& parameter : model.parameters) roots.push_back(parameter.definition);
  for (const State& state : model.states) {
    roots.insert(roots.end(),
                 {state.rate, state.initial, state.lower, state.upper, state.infection.value_or(Graph::zero)});
  }
  for (const ResetEvent& event : model.events) std::ranges::copy(formulas_of(event), std::back_inserter(roots));
  return roots;
}

/// Whether the resets of one event use or set a state that the other sets.
bool interferes(const Model& model, const ResetEvent& one, const ResetEvent& other) {
  const std::vector<bool> uses = model.graph.dependence(members(other.resets, &Reset::state));
  return std::ranges::any_of(one.resets, [&](const Reset& reset) { return uses[reset.state] || uses[reset.value]; });
}

/// `when` has no delay and no priority, never fires at the start, and takes its values when its turn comes.
void refuse_unwritable_events(const Model& model) {
  const std::vector<double> values = model.events.empty() ? std::vector<double>() : values_at_start(model);
  for (const ResetEvent& event : model.events) {
    const auto refuse = [&](std::string_view cause) {
      throw InputError(
          text("{}: {} {}, which the model language cannot say; use the file as it is", model.path, event.name, cause));
    };
    if (event.delay != Graph::zero) refuse("has a delay");
    if (event.priority && model.events.size() > 1) refuse("has a priority");
    if (event.fires_at_start && values[event.condition] != 0) refuse("fires at the start");
    if (!event.takes_values_early && event.is_persistent) continue;
    for (const ResetEvent& other : std::span(model.events.data(), &event)) {
      if (other.condition != event.condition) continue;
      if (!event.is_persistent) refuse(text("is not persistent, and may be cancelled by {}", other.name));
      if (interferes(model, event, other)) refuse(text("takes its values from before {}", other.name));
    }
  }
}

/// Renames what the language would not take, and what would hide a built-in that the file needs.
class Naming {
 public:
  Naming(Model& model, std::span<const Expr> used) {
    for (const Expr e : used) needed_.emplace(e == model.time ? "t" : FormulaWriter::word(model.graph, e));
    std::vector<std::string*> names;
    names.reserve(model.states.size() + model.parameters.size() + model.quantities.size());
    for (State& state : model.states) names.push_back(&state.name);
    for (Parameter& parameter : model.parameters) names.push_back(&parameter.name);
    for (Quantity& quantity : model.quantities) names.push_back(&quantity.name);

    // Names that can stay come first, so that no new one takes their place.
    std::unordered_set<std::string> whole;
    std::erase_if(names, [&](const std::string* name) {
      const std::string stem(array_name(*name));
      if (stem != legal(stem) || !whole.insert(*name).second) return false;
      taken_.insert(stem);
      return true;
    });
    for (std::string* name : names) {
      const std::string renamed = fresh(*name);
      changes_.push_back(text("'{}' is called {} here.", *name, renamed));
      *name = renamed;
    }
  }

  /// An unused legal name like this one.
  std::string fresh(const std::string& wanted) {
    std::string name = legal(wanted);
    while (!taken_.insert(name).second) name += '_';
    return name;
  }

  [[nodiscard]] const Lines& changes() const { return changes_; }

 private:
  [[nodiscard]] std::string legal(std::string name) const {
    std::ranges::replace_if(name, [](unsigned char c) { return c < 0x80 && std::isalnum(c) == 0; }, '_');
    if (name.empty() || std::isdigit(static_cast<unsigned char>(name.front())) != 0) name.insert(0, "_");
    return is_reserved(name) || needed_.contains(name) ? name + "_" : name;
  }

  std::unordered_set<std::string> needed_, taken_;
  Lines changes_;
};

/// Gives a name to each formula that would be repeated or nested too deeply.
std::vector<Quantity> name_parts(const Model& model, std::span<const Expr> used, Naming& naming, FormulaWriter& write) {
  const Graph& graph = model.graph;
  std::vector<std::size_t> uses(graph.size()), size(graph.size(), 1), depth(graph.size());
  for (const Expr root : roots_of(model)) ++uses[root];
  for (const Expr e : used) for_each_operand(graph[e], [&](Expr operand) { ++uses[operand]; });
  std::vector<Quantity> parts;
  for (const Expr e : used) {
    if (write.is_named(e)) continue;
    for_each_operand(graph[e], [&](Expr operand) {
      size[e] += size[operand];
      depth[e] = std::max(depth[e], depth[operand] + 1);
    });
    if (depth[e] < deepest_formula && (uses[e] == 1 || size[e] <= largest_repeat)) continue;
    parts.push_back({naming.fresh(text("part{}", parts.size() + 1)), e});
    write.name(e, parts.back().name);
    size[e] = 1;
    depth[e] = 0;
  }
  return parts;
}

/// The last place within the width after which a line may go on: between terms if possible, else between factors.
std::size_t break_in(std::string_view line, std::size_t width) {
  std::size_t between_terms = 0, between_factors = 0;
  for (std::size_t at = 1; at < line.size() && (at <= width || between_terms + between_factors == 0); ++at) {
    const char last = line[at - 1];
    if (line[at] == ' ' && (last == '+' || last == '-' || last == ',')) between_terms = at;
    if (last == '*' || last == '/') between_factors = at;
  }
  const std::size_t best = between_terms > width / 3 ? between_terms : std::max(between_terms, between_factors);
  return best > 0 ? best : line.size();
}

std::string continued(std::string_view line) {
  std::string lines;
  for (std::string_view indent; !line.empty(); indent = "    ") {
    const std::size_t width = line_width - indent.size();
    const std::size_t length = line.size() > width ? break_in(line, width) : line.size();
    lines += text("{}{}\n", indent, line.substr(0, length));
    line.remove_prefix(std::min(line.find_first_not_of(' ', length), line.size()));
  }
  return lines;
}

std::string paragraph(const Lines& statements) {
  std::string written = statements.empty() ? "" : "\n";
  for (const std::string& statement : statements) written += continued(statement);
  return written;
}

std::string heading(const Model& model, const Naming& naming) {
  Lines remarks{text("Converted from {}.", model.path.substr(model.path.rfind('/') + 1))};
  for (const Size& size : model.sizes)
    remarks.push_back(text("Arrays are written out for {} = {}.", size.name, size.value));
  if (model.events.size() > 1) remarks.emplace_back("Events that fire at one time are made in the order of this file.");
  remarks.insert(remarks.end(), naming.changes().begin(), naming.changes().end());
  std::string written;
  for (std::string& remark : remarks) {
    // Anything that the reader takes for a line end would end the comment.
    for (const std::string_view line_end : {"\n", "\r", "\u0085", "\u2028", "\u2029"}) {
      for (std::size_t at = 0; (at = remark.find(line_end, at)) != std::string::npos;)
        remark.replace(at, line_end.size(), " ");
    }
    written += text("# {}\n", remark);
  }
  return written;
}

/// One statement for each run of states with the same bounds.
Lines domains(const Model& model, const FormulaWriter& write) {
  Lines statements, names;
  for (auto state = model.states.begin(); state != model.states.end(); ++state) {
    if (model.graph.value(state->lower) == -HUGE_VAL && model.graph.value(state->upper) == HUGE_VAL) continue;
    names.push_back(state->name);
    const auto next = std::next(state);
    if (next != model.states.end() && next->lower == state->lower && next->upper == state->upper) continue;
    statements.push_back(text("domain {} in [{}, {}]", join(names, ", "), write(state->lower, FormulaWriter::unlimited),
                              write(state->upper, FormulaWriter::unlimited)));
    names.clear();
  }
  return statements;
}

}  // namespace

std::string model_file(Model model) {
  if (model.states.empty()) {
    throw InputError(text("{}: the model has no differential equation, and a .model file needs one", model.path));
  }
  std::erase_if(model.events, [](const ResetEvent& event) { return event.resets.empty(); });
  refuse_unwritable_events(model);
  for (ResetEvent& event : model.events) {
    for (Reset& reset : event.resets) reset = {reset.state, model.graph.multiply(reset.value, reset.factor)};
  }
  const std::vector<Expr> used = model.graph.reachable(roots_of(model));
  Naming naming(model, used);
  FormulaWriter write(model, model.graph);
  const auto formula = [&](Expr e) { return write(e, FormulaWriter::unlimited); };

  Lines parameters, parts, lets, equations, events, starts, infected, epidemic;
  for (const Quantity& part : name_parts(model, used, naming, write)) {
    parts.push_back(text("let {} = {}", part.name, write.definition(part)));
  }
  for (const Parameter& parameter : model.parameters) {
    parameters.push_back(text("param {} = {}", parameter.name, formula(parameter.definition)));
  }
  for (const Quantity& quantity : model.quantities) {
    lets.push_back(text("let {} = {}", quantity.name, write.definition(quantity)));
  }
  for (const State& state : model.states) {
    equations.push_back(text("{}' = {}", state.name, formula(state.rate)));
    starts.push_back(text("init {} = {}", state.name, formula(state.initial)));
    if (state.infected) infected.push_back(state.name);
    if (state.infection) epidemic.push_back(text("infection {} = {}", state.name, formula(*state.infection)));
  }
  for (const ResetEvent& event : model.events) {
    Lines resets;
    for (const Reset& reset : event.resets)
      resets.push_back(text("{} = {}", formula(reset.state), formula(reset.value)));
    events.push_back(text("when {}: {}", formula(event.condition), join(resets, ", ")));
  }
  if (!infected.empty()) epidemic.insert(epidemic.begin(), "infected " + join(infected, ", "));

  std::string file = heading(model, naming);
  for (const Lines& lines : {parameters, parts, lets, equations, events, starts, domains(model, write), epidemic}) {
    file += paragraph(lines);
  }
  return file;
}

}  // namespace bifold
