#pragma once

#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "bifold/model/readers/source.hpp"
#include "bifold/model/readers/syntax.hpp"

namespace bifold {

constexpr std::size_t most_indices = 3;

/// A name that a model defines.
struct Symbol {
  std::string name;
  std::vector<const Statement*> definitions;  ///< Several for an array that is defined in pieces.
  std::size_t rank = 0;                       ///< The number of its indices.
  Role role = Role::let;                      ///< For an array with boundary values, that of its other elements.
  bool called = false;
};

/// Binds each name in a model's terms to what it means, once, and refuses what is wrong whatever the sizes are.
/// Locals are numbered by slot: a function's arguments or a statement's `most_indices` indices, then those of sums.
class Names {
 public:
  /// The statements must outlive this. Throws InputError.
  Names(const Source& source, std::span<Statement> statements);

  /// Binds a formula that stands in no statement.
  void bind_formula(Term& term);

  [[nodiscard]] const std::vector<Symbol>& symbols() const { return symbols_; }
  [[nodiscard]] std::optional<std::uint32_t> find(std::string_view name) const;
  /// The slots outside a sum that its terms use.
  [[nodiscard]] std::span<const std::uint32_t> captured(const Term& sum) const { return captured_[sum.binding.number]; }

 private:
  /// The use of one function in another.
  struct Call {
    std::uint32_t function = 0;
    std::size_t position = 0;
  };

  void declare(const Statement& statement);
  void check_target(const Statement& statement) const;
  void bind(Statement& statement);
  void add_local(std::size_t slot, const Term& name);
  void bind(Term& term);
  void bind_value(Term& term);
  void bind_call(Term& call);
  void bind_sum(Term& sum);
  [[nodiscard]] Binding look_up(const Term& name, bool as_function) const;
  void check_count(const Term& call, std::size_t wanted, bool takes_more) const;
  void refuse_recursion() const;

  const Source& source_;
  std::vector<Symbol> symbols_;
  std::unordered_map<std::string, std::uint32_t> numbers_;
  std::vector<std::string> locals_;
  std::vector<std::vector<std::uint32_t>> captured_;
  std::vector<std::uint32_t> used_slots_;
  std::vector<std::vector<Call>> calls_;  ///< By the calling symbol.
  std::optional<std::uint32_t> function_;
};

/// "a parameter", "a state" and so on, for messages.
[[nodiscard]] std::string_view role_name(Role role);

/// "circular definition: a uses b, which uses a", for names that each use the next and the last the first.
[[nodiscard]] std::string describe_circle(std::vector<std::string> names);

}  // namespace bifold
