#pragma once

#include <map>
#include <unordered_map>
#include <unordered_set>

#include "bifold/model/model.hpp"
#include "bifold/model/readers/xppaut/declarations.hpp"

namespace bifold::xppaut {

/// Turns the formulas of a file into expressions of a model. Throws InputError.
class Compiler {
 public:
  /// An operation whose meaning is XPPAUT's own for some values of its divisor.
  struct Division {
    Expr result = Graph::zero, divisor = Graph::zero;
    std::size_t position = 0;
    bool is_modulo = false;
  };

  /// Gives the model its parameters and states, with no rates yet.
  Compiler(const Declarations& declarations, Messages& messages, Model& model);

  /// What the name means in formulas, or null.
  [[nodiscard]] const Declaration* find(const std::string& name) const;
  /// The model's state, for the declaration of one.
  [[nodiscard]] State& state(const Declaration& declaration) { return model_.states[entry(declaration).place]; }
  /// The value of a declaration's formula.
  [[nodiscard]] Expr value(const Declaration& declaration);
  /// The same, or nothing if it needs what cannot be represented.
  [[nodiscard]] std::optional<Expr> value_if_possible(const Declaration& declaration);
  /// The event of a `global`. As in XPPAUT, each reset sees the states as the earlier ones have left them.
  [[nodiscard]] ResetEvent event(const Declaration& global);
  /// Makes a fixed quantity or a derived parameter a free parameter.
  void hold(const Declaration& declaration, Expr value);
  /// An expression with the initial values and the start time in place of the states and t.
  [[nodiscard]] Expr at_start(Expr e, std::size_t position, bool keeps_parameters = false);
  /// After an exception, makes ready for the next formula.
  void recover();
  [[nodiscard]] Expr start_time() const { return start_time_; }

  [[nodiscard]] const std::vector<Division>& divisions() const { return divisions_; }
  /// Forgets all values. From now on these quotients have XPPAUT's tiny number in place of a zero divisor.
  void guard(std::span<const Expr> quotients);
  /// The symbols of the parameters whose values have shaped the equations, as bounds of sums for example.
  [[nodiscard]] const std::set<Expr>& structural() const { return structural_; }

 private:
  struct Entry {
    std::size_t place = 0;  ///< Among the model's parameters or states.
    std::size_t rank = 0;   ///< In its row.
    std::optional<Expr> value, held;
    std::optional<Expr> reset;  ///< Of a state, within the event that is being worked out.
    std::optional<Interpolant> table;
    bool is_open = false;  ///< Its formula is being worked out.
  };

  /// Where a formula is being worked out.
  struct Scope {
    const Declaration* owner = nullptr;  ///< Never a function.
    const Declaration* function = nullptr;
    std::span<const Expr> arguments;
  };

  [[nodiscard]] Entry& entry(const Declaration& one) { return entries_[&one - declarations_.all.data()]; }
  /// The names that `shift` counts along.
  [[nodiscard]] std::vector<const Declaration*>& row_of(const Declaration& one) {
    return rows_[one.kind == Kind::derived || one.is_parameter ? Kind::parameter : one.kind];
  }
  void declare(const Declaration& declaration);
  [[nodiscard]] Expr visit(const Term& term, const Scope& scope);
  [[nodiscard]] Expr number(const Term& term);
  [[nodiscard]] Expr chain(const Term& term, const Scope& scope);
  [[nodiscard]] Expr divide(Expr dividend, Expr divisor, std::size_t position);
  [[nodiscard]] Expr name(const Term& term, const Scope& scope);
  [[nodiscard]] Expr use(const Declaration& used, std::size_t position, const Scope& scope);
  [[nodiscard]] Expr call(const Term& term, const Scope& scope);
  [[nodiscard]] Expr look_up(const Declaration& declaration, Expr argument);
  [[nodiscard]] Expr sum(const Term& term, const Scope& scope);
  [[nodiscard]] Expr shift(const Term& term, const Scope& scope);
  [[nodiscard]] std::vector<Expr> inputs_of(Expr e, std::size_t position);
  [[nodiscard]] long whole(const Term& term, const Scope& scope, std::string_view what);
  [[noreturn]] void refuse_unknown(const Term& name, std::string_view what) const;
  void spend(std::size_t steps, std::size_t position);

  const Declarations& declarations_;
  Messages& messages_;
  Model& model_;
  Graph& graph_;
  Expr start_time_ = Graph::zero;
  Expr clock_ = model_.time;  ///< What t means: in the formula of a table, one of its points.
  std::vector<Entry> entries_;
  std::unordered_map<std::string, const Declaration*> names_;
  std::map<Kind, std::vector<const Declaration*>> rows_;
  std::unordered_map<Expr, const Declaration*> inputs_;  ///< By their symbols.
  std::vector<Division> divisions_;
  std::unordered_set<Expr> recorded_, guarded_;
  std::set<Expr> structural_;
  std::optional<Expr> index_;  ///< XPPAUT has one for all sums.
  std::size_t steps_ = 0;
  int depth_ = 0;
};

}  // namespace bifold::xppaut
