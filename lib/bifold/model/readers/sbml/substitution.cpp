#include "bifold/model/readers/sbml/substitution.hpp"

#include <algorithm>
#include <limits>

namespace bifold::sbml {
namespace {

constexpr Expr unseen = std::numeric_limits<Expr>::max(), on_path = unseen - 1;

}  // namespace

Expr& Substitution::image(Expr e) {
  if (e >= images_.size()) images_.resize(graph_.size(), unseen);
  if (graph_[e].known) images_[e] = e;
  return images_[e];
}

void Substitution::open(Expr e) {
  if (image(e) == on_path) {
    std::vector<Expr> circle;
    for (auto frame = std::ranges::find(path_, e, &Frame::node); frame != path_.end(); ++frame) {
      if (graph_[frame->node].op == Op::input) circle.push_back(frame->node);
    }
    refuse_(circle);
  }
  image(e) = on_path;
  path_.push_back({e});
  if (graph_[e].op != Op::input) return;
  const Expr definition = define_(e);
  path_.back().definition = definition;
}

Expr Substitution::operator()(Expr root) {
  const std::size_t base = path_.size();
  const auto is_ready = [&](Expr e) {
    if (image(e) < on_path) return true;
    open(e);
    return false;
  };
  if (is_ready(root)) return image(root);
  while (path_.size() > base) {
    const auto [e, definition] = path_.back();
    const Node node = graph_[e];
    Expr result = e;
    if (node.op != Op::input) {
      if (!is_ready(node.a) || !is_ready(node.b) || !is_ready(node.c)) continue;
      const Expr a = image(node.a), b = image(node.b), c = image(node.c);
      result = graph_.apply(node.op, a, b, c);
    } else if (definition != e) {
      if (!is_ready(definition)) continue;
      result = image(definition);
    }
    image(e) = result;
    path_.pop_back();
  }
  return image(root);
}

}  // namespace bifold::sbml
