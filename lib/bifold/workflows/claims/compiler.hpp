#pragma once

#include <map>

#include "bifold/workflows/claims/lowering.hpp"

namespace bifold::claims {

/// Resolves the names of an expression. compiler.cpp has its arithmetic and functions, and paths.cpp its names and
/// points.
class Compiler {
 public:
  explicit Compiler(std::span<const Subject> subjects) : subjects_(subjects), used_(subjects.size()) {}

  [[nodiscard]] Program program(const Source& source, const std::optional<Source>& at);
  [[nodiscard]] Program in_states(const Source& source, bool has_rest);

 private:
  /// Where a term stands.
  struct Scope {
    const Source* source = nullptr;
    std::size_t subject = 0;
    const Collection* point = nullptr;  ///< What the current point is one of, if there is one.
    std::map<std::string, Instruction> locals;
  };

  /// What stands between two dots: a name, then any brackets.
  struct Segment {
    const Term* name = nullptr;
    std::vector<const Term*> brackets;

    [[nodiscard]] const std::string& word() const { return name->text; }
  };
  using Path = std::span<const Segment>;

  [[nodiscard]] Instruction value(const Term& term, const Scope& scope);
  [[nodiscard]] Instruction test(const Term& term, const Scope& scope);
  [[nodiscard]] Instruction chain(const Term& term, const Scope& scope);
  [[nodiscard]] Instruction call(const Term& name, std::span<const Term> arguments, const Scope& scope);
  [[nodiscard]] std::optional<Instruction> model_function(const Term& name, std::span<const Term> arguments,
                                                          const Scope& scope);
  [[nodiscard]] Instruction builtin(const Term& name, std::span<const Term> arguments, const Scope& scope);
  [[nodiscard]] Instruction reduction(const Term& name, std::span<const Term> arguments, const Scope& scope);
  [[nodiscard]] Instruction derivative(const Term& name, std::span<const Term> arguments, const Scope& scope);
  [[nodiscard]] Instruction sum(const Term& name, std::span<const Term> arguments, const Scope& scope);
  [[nodiscard]] long whole_number(const Term& term, const Scope& scope);

  [[nodiscard]] static std::vector<Segment> segments(const Term& term, const Scope& scope);
  /// With `word`, it is the condition that the text at the end of the path is that string.
  [[nodiscard]] Instruction path_value(Path path, const Scope& scope, const Term* word = nullptr);
  [[nodiscard]] Instruction other_run(Path path, const Scope& scope, const Term* word);
  [[nodiscard]] std::optional<Instruction> grouped(Path path, const Scope& scope);
  [[nodiscard]] Instruction eigenvalue(Path path, const Scope& scope);
  [[nodiscard]] Instruction multiplier(Path path, const Scope& scope);
  [[nodiscard]] Instruction named_value(Path path, const Scope& scope, const Term* word);
  [[nodiscard]] Instruction property(const Property& property, const Term& name, const Scope& scope, const Term* word);
  /// Takes from the front of the path.
  [[nodiscard]] Instruction points(Path& path, const Scope& scope);
  [[nodiscard]] Instruction points(const Term& term, const Scope& scope);
  [[nodiscard]] Instruction one_point(Instruction points, const Term& name, const Scope& scope);
  /// "u[3]" or "reaction.k"; empty if the path is no such name.
  [[nodiscard]] std::string spelling(Path path, const Scope& scope);
  [[nodiscard]] Expr model_name(Path path, const Scope& scope);
  [[nodiscard]] const Parameter& parameter(Path path, const Scope& scope);
  [[noreturn]] void unknown(const Term& name, const std::string& spelled, const Scope& scope) const;

  [[nodiscard]] const Model& model(const Scope& scope) const { return *subjects_[scope.subject].model; }
  [[nodiscard]] const Request& request(const Scope& scope) const { return *subjects_[scope.subject].request; }
  /// A copy of the model's, to take derivatives in.
  [[nodiscard]] Graph& graph(const Scope& scope) {
    return graphs_.try_emplace(scope.subject, model(scope).graph).first->second;
  }
  [[nodiscard]] const NameIndex& names(const Scope& scope) {
    return names_.try_emplace(scope.subject, model(scope), graph(scope)).first->second;
  }
  [[nodiscard]] static Scope at(const Instruction& points, Scope scope) {
    scope.point = points.collection;
    return scope;
  }

  std::span<const Subject> subjects_;
  std::vector<bool> used_;
  std::map<std::size_t, Graph> graphs_;
  std::map<std::size_t, NameIndex> names_;
  long terms_ = 0;
  bool has_rest_ = false;
};

}  // namespace bifold::claims
