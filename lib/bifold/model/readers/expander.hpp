#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "bifold/model/interpolant.hpp"
#include "bifold/model/model.hpp"
#include "bifold/model/readers/elements.hpp"

namespace bifold {

/// Writes bound terms into a model's graph, with functions inlined and sums written out. Throws InputError.
///
/// A definition may use one that uses another, to any length, so elements are not expanded by recursion. An attempt
/// at a term notes every element that it lacks, those are expanded from a stack, and the attempt is made again.
class Expander {
 public:
  Expander(const Source& source, const Names& names, Elements& elements, Model& model)
      : source_(source), names_(names), elements_(elements), graph_(model.graph), time_(model.time) {}

  /// Until this is called, ranges are being worked out, and only sizes and scalar `let`s have values.
  void finish_layout() { laid_out_ = true; }

  /// A term of a statement with this role, which decides what it may use, for the element with this index.
  [[nodiscard]] Expr expand(const Term& term, Role role, const Index& index = {});
  /// The right-hand side of an element's statement.
  [[nodiscard]] Expr value(std::uint32_t element);
  /// Every index that a statement's subscripts cover.
  [[nodiscard]] std::vector<Index> indices(const Statement& statement);
  /// From now on, the function of this symbol is looked up in the table.
  void tabulate(std::uint32_t symbol, Interpolant table) { tables_.emplace(symbol, std::move(table)); }
  /// Finds the faults of a function that do not depend on its arguments.
  void check_function(const Statement& function);

  /// The value of an index, a size or the end of a range.
  [[nodiscard]] int whole(Expr e, const Term& term) const;

 private:
  struct Remembered {
    Expr value = Graph::zero;
    std::size_t attempt = 0;
  };

  void cover(const Statement& statement, std::size_t slot, Index index, std::vector<Index>& found);
  void expand_lacking();
  [[nodiscard]] Expr attempt(const Term& term, Role role, const Index& index);
  [[nodiscard]] Expr visit(const Term& term);
  [[nodiscard]] Expr dispatch(const Term& term);
  [[nodiscard]] Expr chain(const Term& term);
  [[nodiscard]] Expr reference(const Term& term);
  [[nodiscard]] Expr use(std::uint32_t element, const Term& term);
  [[nodiscard]] Expr need(std::uint32_t element, const Term& term);
  [[nodiscard]] Expr call(const Term& term);
  [[nodiscard]] Expr choice(std::span<const Term> arguments);
  [[nodiscard]] Expr sum(const Term& term, std::span<const Term> arguments, long repeats);
  template <typename Compute>
  [[nodiscard]] Expr remember(Binding binding, std::span<const Expr> arguments, Compute compute);
  [[nodiscard]] bool moves(Expr e);
  void require_dynamic(const Term& term, std::string_view what) const;
  [[noreturn]] void refuse_circle(std::uint32_t element, const Term& term);

  const Source& source_;
  const Names& names_;
  Elements& elements_;
  Graph& graph_;
  Expr time_;
  bool laid_out_ = false;

  Role role_ = Role::let;
  std::vector<Expr> locals_;
  std::size_t frame_ = 0;               ///< Where slot 0 is in `locals_`.
  std::vector<std::uint32_t> lacking_;  ///< Elements still to expand, the last first.
  std::vector<std::uint32_t> path_;     ///< The open elements, each waiting for the next.
  std::unordered_map<std::u32string, Remembered> remembered_;
  std::unordered_map<std::uint32_t, Interpolant> tables_;
  std::vector<bool> moving_;  ///< By node: whether it depends on a state or on time.
  std::size_t attempts_ = 0, visits_ = 0, depth_ = 0;
};

}  // namespace bifold
