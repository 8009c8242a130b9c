#include <algorithm>
#include <array>

#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/model/readers/builtins.hpp"
#include "bifold/workflows/claims/compiler.hpp"
#include "bifold/workflows/claims/lowering.hpp"

namespace bifold::claims {
namespace {

constexpr auto function_names = std::to_array<const char*>(
    {"count", "all", "any", "least", "greatest", "where", "at", "near", "if", "sum", "rate", "jacobian", "elasticity",
     "eigenvalue", "multiplier", "coefficient", "parameters", "runs"});

constexpr auto coefficient_names = std::to_array<const char*>(
    {"parameter", "crossing", "quadratic", "cubic", "quintic", "first_lyapunov", "second_lyapunov", "a", "b",
     "zero_by_hopf", "hopf_by_zero", "p11", "p12", "p21", "p22", "angle"});

/// The same condition or number, taken somewhere else.
Instruction wrapped(Instruction outer) {
  outer.is_condition = outer.operands.back().is_condition;
  return outer;
}

const Property* property_of(const Collection* point, std::string_view name) {
  for (const Property& property : properties()) {
    if (point != nullptr && property.name == name && property.belongs_to(*point)) return &property;
  }
  return nullptr;
}

void require_orbit(const Collection* point, const Source& source, const Term& name, std::string_view example) {
  if (point != nullptr && point->has_orbits()) return;
  source.fail(name.position, text("say of which periodic orbit, as in cycle_mark[1].{}", example));
}

/// Where the extremes and multipliers of these orbits are: those of special points are in their families.
const Collection* orbits_of(const Collection& point) {
  return point.table == "points" ? named(collections(), "cycles") : &point;
}

std::string_view typical_point(Command command) {
  if (command == Command::diagram) return "fold[1]";
  if (command == Command::simulate) return "final";
  return command == Command::r0 ? "disease_free" : "equilibrium[1]";
}

}  // namespace

std::vector<Compiler::Segment> Compiler::segments(const Term& term, const Scope& scope) {
  if (term.form == Form::name) return {{&term, {}}};
  if (term.form != Form::member && term.form != Form::call && term.form != Form::index) {
    scope.source->fail(term.position, "expected a name here");
  }
  std::vector<Segment> path = segments(term.operands.front(), scope);
  if (term.form == Form::member) {
    path.push_back({&term, {}});
  } else {
    path.back().brackets.push_back(&term);
  }
  return path;
}

Instruction Compiler::path_value(Path path, const Scope& scope, const Term* word) {
  const Segment& head = path.front();
  const bool is_last = path.size() == 1;
  if (head.word() == "runs" && !is_last) return other_run(path, scope, word);
  if (!is_last && (head.word() == "where" || named(collections(), head.word()) != nullptr)) {
    Instruction point = one_point(points(path, scope), *head.name, scope);
    if (path.empty()) scope.source->fail(head.name->position, "this is a point; say what of it, as in event.NAME.t");
    Scope inner = at(point, scope);
    Instruction there = path_value(path, inner, word);
    return wrapped(instruction(Action::at, std::move(point), std::move(there)));
  }
  if (word == nullptr) {
    if (head.word() == "eigenvalue" && !head.brackets.empty()) return eigenvalue(path, scope);
    if (head.word() == "multiplier" && !head.brackets.empty() && !is_last) return multiplier(path, scope);
    if (std::optional<Instruction> member = grouped(path, scope)) return std::move(*member);
    if (is_last && head.brackets.size() == 1 && head.brackets[0]->form == Form::call) {
      return call(*head.name, head.brackets[0]->arguments(), scope);
    }
  }
  return named_value(path, scope, word);
}

Instruction Compiler::other_run(Path path, const Scope& scope, const Term* word) {
  // A name with a hyphen is written runs["set-f"].
  const bool is_quoted = !path[0].brackets.empty();
  if (is_quoted && path[0].brackets[0]->arguments().empty())
    scope.source->fail(path[0].name->position, "expected a run");
  const Term& name = is_quoted ? path[0].brackets[0]->arguments().front() : *path[1].name;
  path = path.subspan(is_quoted ? 1 : 2);
  const auto found = std::ranges::find(subjects_.subspan(1), name.text, &Subject::name);
  if (found == subjects_.end()) {
    std::vector<std::string> known;
    for (const Subject& subject : subjects_) known.push_back(subject.name);
    scope.source->fail(name.position, text("unknown run '{}'{}", name.text, did_you_mean(name.text, known)));
  }
  if (path.empty())
    scope.source->fail(name.position, text("say what of this run, as in runs.{}.count(fold)", name.text));
  const Scope inner{scope.source, static_cast<std::size_t>(found - subjects_.begin()), nullptr, scope.locals};
  used_[inner.subject] = true;
  Instruction made = wrapped(instruction(Action::in_run, path_value(path, inner, word)));
  made.subject = inner.subject;
  return made;
}

std::optional<Instruction> Compiler::grouped(Path path, const Scope& scope) {
  if (path.size() < 2 || !path[0].brackets.empty()) return std::nullopt;
  const Term& group = *path[0].name;
  const Path rest = path.subspan(1);
  const auto require = [&](Command command, std::string_view which) {
    if (request(scope).command == command) return;
    scope.source->fail(group.position, text("'{}.' belongs to a run of the command {}", group.text, which));
  };
  if (group.text == "parameters") return Instruction{.action = Action::parameter, .name = parameter(rest, scope).name};
  if (group.text == "elasticity") {
    require(Command::r0, "r0");
    return Instruction{.action = Action::elasticity, .name = parameter(rest, scope).name};
  }
  if (group.text == "coefficient" && scope.point != nullptr && scope.point->table == "points") {
    const std::string name = spelling(rest, scope);
    const std::vector<std::string> known(coefficient_names.begin(), coefficient_names.end());
    if (std::ranges::count(known, name) == 0) {
      const std::string remedy = did_you_mean(name, known);
      scope.source->fail(rest[0].name->position, text("unknown coefficient '{}'{}", name,
                                                      remedy.empty() ? "; choose from " + join(known, ", ") : remedy));
    }
    return Instruction{.action = Action::column, .name = "coefficients/" + name};
  }
  const Extreme* extreme = named(extremes(), group.text);
  if (extreme == nullptr) return std::nullopt;
  const bool is_of_orbit = request(scope).cycles && lists("min max", extreme->row);
  if (is_of_orbit) require_orbit(scope.point, *scope.source, group, "maximum.x");
  if (!is_of_orbit) require(Command::simulate, "simulate");
  const std::string name = canonical_name(spelling(rest, scope));
  std::vector<std::string> known = members(model(scope).states, &State::name);
  for (const Quantity& quantity : model(scope).quantities) known.push_back(quantity.name);
  const auto found = std::ranges::find(known, name, canonical_name);
  if (found == known.end()) {
    scope.source->fail(rest[0].name->position, text("'{}' is no state or 'let'{}", name, did_you_mean(name, known)));
  }
  Instruction made{.action = Action::extreme, .name = *found, .word = std::string(extreme->row)};
  if (!is_of_orbit) return made;
  const bool is_state = found - known.begin() < std::ssize(model(scope).states);
  made.action = Action::of_orbit;
  made.operands = {is_state ? constant(0) : lower(model(scope), graph(scope), model_name(rest, scope))};
  made.collection = orbits_of(*scope.point);
  return made;
}

Instruction Compiler::multiplier(Path path, const Scope& scope) {
  const Segment& head = path.front();
  require_orbit(scope.point, *scope.source, *head.name, "multiplier[1].abs");
  if (path.size() != 2 || !lists("re im abs", spelling(path.subspan(1), scope)) || head.brackets.size() != 1 ||
      head.brackets[0]->arguments().size() != 1) {
    scope.source->fail(head.name->position, "write multiplier[k].re, multiplier[k].im or multiplier[k].abs");
  }
  Instruction made = instruction(Action::multiplier, value(head.brackets[0]->arguments().front(), scope));
  made.name = path[1].word();
  made.collection = orbits_of(*scope.point);
  return made;
}

Instruction Compiler::eigenvalue(Path path, const Scope& scope) {
  const Segment& head = path.front();
  if (scope.point == nullptr || !scope.point->has_equilibria()) {
    scope.source->fail(head.name->position, "say at which equilibrium, as in equilibrium[1].eigenvalue[1].re");
  }
  if (path.size() != 2 || !lists("re im", spelling(path.subspan(1), scope)) || head.brackets.size() != 1 ||
      head.brackets[0]->arguments().size() != 1) {
    scope.source->fail(head.name->position, "write eigenvalue[k].re or eigenvalue[k].im");
  }
  Instruction made = instruction(Action::eigenvalue, value(head.brackets[0]->arguments().front(), scope));
  made.name = path[1].word() == "re" ? "eigenvalues/real" : "eigenvalues/imag";
  return made;
}

Instruction Compiler::named_value(Path path, const Scope& scope, const Term* word) {
  const Term& name = *path.front().name;
  if (path.size() == 1 && path[0].brackets.empty()) {
    const auto local = scope.locals.find(name.text);
    if (local != scope.locals.end() && word == nullptr) return local->second;
    const bool is_free = names(scope).find("R0") == nullptr && property_of(scope.point, "R0") == nullptr;
    const std::optional<std::size_t> other = is_free ? subjects_[scope.subject].r0 : std::nullopt;
    if (name.text == "R0" && (other || request(scope).command == Command::r0) && word == nullptr) {
      const Instruction row{.action = Action::rows, .collection = named(collections(), "disease_free")};
      Instruction made = instruction(Action::in_run,
                                     instruction(Action::at, row, Instruction{.action = Action::column, .name = "r0"}));
      made.subject = other.value_or(scope.subject);
      used_[made.subject] = true;
      return made;
    }
  }
  const std::string spelled = spelling(path, scope);
  const NameIndex::Entry* own = names(scope).find(spelled);
  const Property* column = property_of(scope.point, spelled);
  if (column != nullptr && (own == nullptr || word != nullptr)) return property(*column, name, scope, word);
  if (own != nullptr && word != nullptr)
    scope.source->fail(name.position, text("'{}' is a number, not a text", spelled));
  if (own == nullptr) {
    const Builtin* number = named(builtins(), spelled);
    if (number != nullptr && number->arguments == 0 && word == nullptr) return builtin(name, {}, scope);
    unknown(name, spelled.empty() ? name.text : spelled, scope);
  }
  Instruction formula = own->state != nullptr ? Instruction{.action = Action::state, .name = own->state->name}
                                              : lower(model(scope), graph(scope), own->value);
  if (needs_point(formula) && scope.point != nullptr && scope.point->has_orbits()) {
    scope.source->fail(name.position,
                       text("'{0}' varies along a periodic orbit; write minimum.{0} or maximum.{0}", spelled));
  }
  if (needs_point(formula) && (scope.point == nullptr || !scope.point->has_states())) {
    scope.source->fail(name.position, text("'{0}' differs from point to point; say where, as in {1}.{0}", spelled,
                                           typical_point(request(scope).command)));
  }
  return formula;
}

Instruction Compiler::property(const Property& property, const Term& name, const Scope& scope, const Term* word) {
  const ColumnSchema& schema = column_schema(property.column, scope.point->table);
  const bool is_text = schema.type == ColumnSchema::Type::text;
  if (lists("r0 direction", property.column) && std::ranges::none_of(model(scope).states, &State::infected)) {
    scope.source->fail(name.position, text("'{}' needs a line 'infected' in the model", property.name));
  }
  if (!is_text && word != nullptr) scope.source->fail(name.position, text("'{}' is not a text", property.name));
  if (is_text && (word == nullptr || !lists(schema.words, word->text))) {
    scope.source->fail((word != nullptr ? *word : name).position,
                       text("compare '{}' with one of these in quotation marks: {}", property.name, schema.words));
  }
  return {.action = is_text ? Action::text_is : Action::column,
          .is_condition = is_text || schema.type == ColumnSchema::Type::truth,
          .name = std::string(property.column),
          .word = is_text ? word->text : ""};
}

Instruction Compiler::points(Path& path, const Scope& scope) {
  const Term& name = *path.front().name;
  std::span<const Term* const> brackets = path.front().brackets;
  path = path.subspan(1);
  Instruction made{.action = Action::rows, .collection = named(collections(), name.text)};
  if (name.text == "where") {
    if (brackets.empty() || brackets[0]->form != Form::call || brackets[0]->arguments().size() != 2) {
      scope.source->fail(name.position, "'where' takes 2 arguments, as in where(equilibrium, x > 0)");
    }
    Instruction over = points(brackets[0]->arguments()[0], scope);
    const Scope inner = at(over, scope);
    made = instruction(Action::where, std::move(over), test(brackets[0]->arguments()[1], inner));
    made.collection = inner.point;
    brackets = brackets.subspan(1);
  } else if (made.collection == nullptr) {
    std::vector<std::string> known;
    for (const Collection& other : collections()) {
      if (other.obstacle(request(scope)).empty()) known.emplace_back(other.name);
    }
    const std::string remedy = did_you_mean(name.text, known);
    scope.source->fail(name.position, text("unknown kind of point '{}'{}", name.text,
                                           remedy.empty() ? "; this run has " + join(known, ", ") : remedy));
  } else if (const std::string obstacle = made.collection->obstacle(request(scope)); !obstacle.empty()) {
    scope.source->fail(name.position, obstacle);
  } else if (made.collection->rows == Collection::Rows::named) {
    const std::vector<std::string> known = members(request(scope).simulation.when, &Setting::name);
    made.name = path.empty() ? "" : path.front().word();
    if (std::ranges::count(known, made.name) == 0) {
      scope.source->fail(name.position,
                         text("this run's 'when' has no event '{}'{}", made.name, did_you_mean(made.name, known)));
    }
    path = path.subspan(1);
  }
  if (brackets.empty()) return made;

  const Collection* collection = made.collection;
  if (collection->is_single())
    scope.source->fail(name.position, text("'{}' is one point, and takes no index", name.text));
  if (collection->is_curve()) {
    scope.source->fail(name.position, "the points of a curve have no numbers; choose among them with 'where'");
  }
  if (brackets.size() > 1 || brackets[0]->form != Form::index || brackets[0]->arguments().size() != 1) {
    scope.source->fail(name.position, text("a point takes one index, as in {}[1]", name.text));
  }
  const Term& index = brackets[0]->arguments().front();
  made = instruction(Action::pick, std::move(made), value(index, scope));
  if (made.operands[1].action == Action::constant && whole_number(index, scope) < 1) {
    scope.source->fail(index.position, "points are counted from 1");
  }
  made.collection = collection;
  return made;
}

Instruction Compiler::points(const Term& term, const Scope& scope) {
  const std::vector<Segment> whole = segments(term, scope);
  Path path = whole;
  if (path.front().word() == "runs") {
    scope.source->fail(path.front().name->position, "name the run first, as in runs.NAME.count(fold)");
  }
  Instruction made = points(path, scope);
  if (!path.empty()) scope.source->fail(path.front().name->position, "expected points here, not a value at one");
  return made;
}

Instruction Compiler::one_point(Instruction points, const Term& name, const Scope& scope) {
  if (points.action == Action::pick || (points.action == Action::rows && points.collection->is_single())) return points;
  scope.source->fail(name.position, text("say which one, as in {}[1]", points.collection->name));
}

std::string Compiler::spelling(Path path, const Scope& scope) {
  std::vector<std::string> parts;
  for (const Segment& segment : path) {
    parts.push_back(segment.word());
    for (const Term* bracket : segment.brackets) {
      if (bracket->form != Form::index) return {};
      std::vector<std::string> indices;
      for (const Term& index : bracket->arguments()) indices.push_back(text("{}", whole_number(index, scope)));
      parts.back() += text("[{}]", join(indices, ","));
    }
  }
  return join(parts, ".");
}

Expr Compiler::model_name(Path path, const Scope& scope) {
  const std::string spelled = spelling(path, scope);
  const NameIndex::Entry* found = names(scope).find(spelled);
  if (found == nullptr) unknown(*path.front().name, spelled, scope);
  return found->value;
}

const Parameter& Compiler::parameter(Path path, const Scope& scope) {
  const std::vector<Parameter>& parameters = model(scope).parameters;
  const auto found = std::ranges::find(parameters, model_name(path, scope), &Parameter::symbol);
  if (found == parameters.end()) scope.source->fail(path.front().name->position, "this is not a parameter");
  return *found;
}

void Compiler::unknown(const Term& name, const std::string& spelled, const Scope& scope) const {
  const auto refuse = [&](const std::string& cause) { scope.source->fail(name.position, cause); };
  if (const Property* other = named(properties(), spelled)) {
    if (scope.point != nullptr) refuse(text("'{}' has no '{}'", scope.point->name, spelled));
    if (other->column == "r0") {
      refuse(std::ranges::any_of(model(scope).states, &State::infected)
                 ? "'R0' belongs to a run of the command r0, or to a point, as in fold[1].R0"
                 : "'R0' needs a line 'infected' in the model");
    }
    if (spelled != "stable") refuse(text("'{}' belongs to a point; say which before it, with a dot", spelled));
  }
  if (named(collections(), name.text) != nullptr) {
    refuse(text("'{0}' stands for points, not a number; write count({0}), or a name after the point and a dot",
                name.text));
  }
  const Model& own = model(scope);
  std::vector<std::string> known = members(own.parameters, &Parameter::name);
  for (const State& state : own.states) known.push_back(state.name);
  for (const Quantity& quantity : own.quantities) known.push_back(quantity.name);
  if (std::ranges::count(known, name.text, array_name) > 0) {
    refuse(text("'{}' is not in the model; check the brackets after '{}'", spelled, name.text));
  }
  std::string remedy = did_you_mean(spelled, known);
  for (const Property& property : properties()) known.emplace_back(property.name);
  for (const Collection& collection : collections()) known.emplace_back(collection.name);
  for (const Extreme& extreme : extremes()) known.emplace_back(extreme.name);
  for (const Builtin& function : builtins()) known.emplace_back(function.name);
  known.insert(known.end(), function_names.begin(), function_names.end());
  if (std::ranges::count(known, name.text) > 0) remedy = "; it needs brackets or a name after it";
  if (remedy.empty()) remedy = did_you_mean(name.text, known);
  scope.source->fail(name.position, text("unknown name '{}'{}", name.text, remedy));
}

}  // namespace bifold::claims
