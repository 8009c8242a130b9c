#pragma once

#include <functional>
#include <span>
#include <vector>

#include "bifold/core/expression/graph.hpp"

namespace bifold::sbml {

/// Replaces inputs by their definitions, and the inputs in those by theirs, to any depth.
class Substitution {
 public:
  /// Gives the input itself to keep it. It is asked once for each, and may use the substitution.
  using Define = std::function<Expr(Expr input)>;
  /// Must throw. It is given inputs whose definitions each use the next, and the last the first.
  using RefuseCircle = std::function<void(std::span<const Expr> inputs)>;

  Substitution(Graph& graph, Define define, RefuseCircle refuse)
      : graph_(graph), define_(std::move(define)), refuse_(std::move(refuse)) {}

  [[nodiscard]] Expr operator()(Expr root);

 private:
  [[nodiscard]] Expr& image(Expr e);
  /// Starts work on a node that has no image yet.
  void open(Expr e);

  struct Frame {
    Expr node = Graph::zero;
    Expr definition = Graph::zero;  ///< Of an input.
  };

  Graph& graph_;
  Define define_;
  RefuseCircle refuse_;
  std::vector<Expr> images_;
  std::vector<Frame> path_;
};

}  // namespace bifold::sbml
