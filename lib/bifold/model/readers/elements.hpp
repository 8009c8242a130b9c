#pragma once

#include <array>
#include <optional>
#include <ranges>
#include <string>
#include <vector>

#include "bifold/core/expression/graph.hpp"
#include "bifold/model/readers/names.hpp"

namespace bifold {

/// Zero beyond an array's rank.
using Index = std::array<int, most_indices>;

/// One value that a model defines: a scalar, an element of an array, or the initial value of either.
struct Element {
  const Statement* statement = nullptr;  ///< None for an initial value that is not given.
  std::uint32_t symbol = 0;
  Index index{};
  Expr input = Graph::zero;   ///< Of a state or a parameter.
  std::uint32_t initial = 0;  ///< Of a state: the element that is its initial value.
  std::optional<Expr> value;  ///< Of the statement's right-hand side, once expanded or set.
  bool open = false;          ///< Its expansion waits for other elements.
};

/// All the elements of a model, numbered, with those of each symbol together and in the order of their indices.
class Elements {
 public:
  Elements(const Source& source, const Names& names) : source_(source), names_(names), spans_(names.symbols().size()) {}

  /// Adds all the elements of one symbol. Throws InputError if two have the same index.
  void define(std::uint32_t symbol, std::vector<Element> elements);
  /// Gives a state its initial value's element, which is 0 until it gets a statement.
  void add_initial(std::uint32_t state);

  [[nodiscard]] Element& operator[](std::uint32_t number) { return all_[number]; }
  [[nodiscard]] std::size_t size() const { return all_.size(); }
  [[nodiscard]] auto of(std::uint32_t symbol) const {
    return std::views::iota(spans_[symbol].first, spans_[symbol].second);
  }
  [[nodiscard]] std::optional<std::uint32_t> find(std::uint32_t symbol, const Index& index) const;

  /// "u[3,4]".
  [[nodiscard]] std::string name(std::uint32_t symbol, const Index& index) const;
  [[nodiscard]] std::string name(std::uint32_t number) const { return name(all_[number].symbol, all_[number].index); }
  /// "there is no u[0]: the array runs from u[1] to u[9]".
  [[nodiscard]] std::string describe_absence(std::uint32_t symbol, const Index& index) const;

 private:
  const Source& source_;
  const Names& names_;
  std::vector<Element> all_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> spans_;
};

}  // namespace bifold
