#include "bifold/dynamics/proof/elimination.hpp"

namespace bifold {
namespace {

constexpr int most_passes = 12;
constexpr std::size_t largest_pivot = 150, work_per_pivot_term = 30;

}  // namespace

bool has_shrunk(const Intervals& before, const Intervals& after) {
  return !std::ranges::equal(before, after, [](Interval old, Interval now) {
    if (std::isinf(old.lower) != std::isinf(now.lower) || std::isinf(old.upper) != std::isinf(now.upper)) return false;
    return !(now.upper - now.lower < 0.8 * (old.upper - old.lower));
  });
}

void Constraints::add(const Graph& graph, std::span<const Expr> unknowns, std::span<const Expr> equations) {
  for (const Expr& equation : equations) tapes_.emplace_back(graph, unknowns, std::span(&equation, 1));
}

bool Constraints::narrow(Intervals& box, std::size_t& work) {
  for (int pass = 0; pass < most_passes; ++pass) {
    const Intervals before = box;
    for (IntervalTape& tape : tapes_) {
      const std::size_t spent = tape.work();
      const bool is_possible = tape.narrow(box);
      work += tape.work() - spent;
      if (!is_possible) return false;
    }
    if (!has_shrunk(before, box)) break;
  }
  return true;
}

bool Elimination::load(Alternative& given) {
  case_ = &given;
  rows_.clear();
  nonzero_.clear();
  const Graph& graph = algebra_->graph();
  Constraints constraints;
  constraints.add(graph, unknowns_, given.equations);
  constraints.add(graph, unknowns_, given.definitions);
  work_ += unknowns_.size() * (200 + graph.size() / 8);
  if (!constraints.narrow(given.box, work_)) return false;

  const auto remember = [&](Polynomial factor) {
    if (std::ranges::count(nonzero_, factor) == 0) nonzero_.push_back(std::move(factor));
  };
  const auto remember_atom = [&](Expr atom) {
    remember(Polynomial::of_atom(atom));
    if (const Polynomial* sum = algebra_->sum_of(atom)) remember(*sum);
  };
  for (const Expr e : given.nonzero) {
    const Polynomial product = algebra_->numerator(algebra_->expand(e));
    if (product.is_zero()) return false;
    const Monomial content = product.content();
    for (const Power& power : content) remember_atom(power.atom);
    if (product.size() > 1) remember(product.times(1, reciprocal(content)).monic());
  }
  for (const Expr e : given.equations) {
    const Polynomial& row = algebra_->expand(e);
    for (const auto [atom, exponent] : row.content()) {
      if (exponent > 0 || std::ranges::count(nonzero_, Polynomial::of_atom(atom)) > 0) continue;
      remember_atom(atom);
      given.nonzero.push_back(atom);
    }
    if (!row.is_zero()) rows_.push_back(row);
  }
  return true;
}

bool Elimination::is_nonzero(const Polynomial& polynomial) {
  if (polynomial.is_zero()) return false;
  const auto is_known = [&](const Polynomial& factor) {
    if (factor.atoms().empty() || std::ranges::count(nonzero_, factor) > 0) return true;
    const Expr e = algebra_->expression(factor);
    IntervalTape tape(algebra_->graph(), unknowns_, {&e, 1});
    tape.evaluate(case_->box);
    work_ += tape.work() + 100 + algebra_->graph().size() / 8;
    return !tape[0].contains(0.0);
  };
  const Monomial content = polynomial.content();
  return is_known(polynomial.times(1, reciprocal(content)).monic()) && std::ranges::all_of(content, [&](Power power) {
           return power.exponent < 0 || is_known(Polynomial::of_atom(power.atom));
         });
}

Polynomial Elimination::without_nonzero_factors(Polynomial row) {
  Monomial content = row.content();
  std::erase_if(content,
                [&](Power power) { return power.exponent > 0 && !is_nonzero(Polynomial::of_atom(power.atom)); });
  row = row.times(1, reciprocal(content));
  for (const Polynomial& factor : nonzero_) {
    while (factor.size() > 1 && !row.is_zero()) {
      work_ += work_per_pivot_term * (row.bulk() + factor.bulk());
      std::optional<Polynomial> quotient = exact_quotient(row, factor);
      if (!quotient) break;
      row = std::move(*quotient);
    }
  }
  return row.monic();
}

// Sums of rates, in which the infections cancel, take the place of the longest rows.
void Elimination::add_affine_combinations() {
  std::vector<std::size_t> kept;
  std::vector<Polynomial> rows = algebra_->echelon(rows_, kept);
  std::erase_if(rows, [&](const Polynomial& row) { return !algebra_->is_affine(row); });
  rows.insert(rows.begin(), rows_.begin(), rows_.end());
  std::ranges::stable_sort(rows, {},
                           [&](const Polynomial& row) { return std::pair(!algebra_->is_affine(row), row.size()); });
  (void)algebra_->echelon(rows, kept);
  rows_.clear();
  for (const std::size_t k : kept) rows_.push_back(std::move(rows[k]));
}

Alternative Elimination::without_row(std::size_t row) {
  Alternative part = *case_;
  part.equations.clear();
  for (std::size_t r = 0; r < rows_.size(); ++r) {
    if (r != row) part.equations.push_back(algebra_->expression(rows_[r]));
  }
  return part;
}

std::optional<std::vector<Alternative>> Elimination::split_product() {
  for (std::size_t r = 0; r < rows_.size(); ++r) {
    for (const Power& power : rows_[r].content()) {
      // Any other atom may expand again, into the same row.
      if (power.exponent < 0 || algebra_->graph()[power.atom].op != Op::input) continue;
      if (rows_[r].monic() == Polynomial::of_atom(power.atom)) continue;
      std::vector<Alternative> parts(2, without_row(r));
      parts[0].equations.push_back(power.atom);
      parts[1].equations.push_back(algebra_->expression(rows_[r].times(1, reciprocal({power}))));
      parts[1].nonzero.push_back(power.atom);
      return parts;
    }
  }
  return std::nullopt;
}

std::optional<Elimination::Pivot> Elimination::choose_pivot(bool affine_only) {
  std::optional<Pivot> best;
  for (const std::size_t state : case_->free) {
    const Expr x = unknowns_[state];
    const auto hides = [&](Expr atom) { return atom != x && std::ranges::binary_search(algebra_->inputs_of(atom), x); };
    double spread = 0;  // how much a formula for x would swell the rows
    for (const Polynomial& row : rows_) {
      work_ += 4 * row.size();
      for (const auto& term : row.terms()) {
        for (const auto [atom, exponent] : term.first)
          spread += atom == x ? exponent * exponent : (hides(atom) ? 4 : 0);
      }
    }
    for (std::size_t r = 0; r < rows_.size(); ++r) {
      const Polynomial& row = rows_[r];
      double cost = static_cast<double>(row.size() - 1) * spread;
      if ((best && cost >= best->cost) || row.bulk() > largest_pivot) continue;
      if ((affine_only && !algebra_->is_affine(row)) || std::ranges::any_of(row.atoms(), hides)) continue;
      std::map<int, Polynomial> parts = row.by_powers(x);
      if (parts.begin()->first < 0 || parts.rbegin()->first != 1) continue;
      const bool is_safe = is_nonzero(parts[1]) || is_nonzero(parts[0]);
      if (!is_safe && affine_only) continue;
      if (!parts[1].atoms().empty()) cost *= (is_safe ? 2 : 8) * static_cast<double>(parts[1].size());
      if (!best || cost < best->cost) best = Pivot{r, state, std::move(parts[1]), std::move(parts[0]), is_safe, cost};
    }
  }
  return best;
}

std::vector<Alternative> Elimination::eliminate(const Pivot& pivot) {
  Graph& graph = algebra_->graph();
  const Expr x = unknowns_[pivot.state], slope = algebra_->expression(pivot.slope),
             rest = algebra_->expression(pivot.rest);
  std::vector<Alternative> parts(pivot.is_safe ? 1 : 2, without_row(pivot.row));
  if (!pivot.is_safe) parts[1].equations.insert(parts[1].equations.end(), {slope, rest});

  Alternative& solved = parts[0];
  const Expr formula = graph.negate(graph.divide(rest, slope));
  if (!graph[slope].known) solved.nonzero.push_back(slope);
  solved.equations = graph.substitute(solved.equations, {&x, 1}, {&formula, 1});
  solved.nonzero = graph.substitute(solved.nonzero, {&x, 1}, {&formula, 1});
  solved.definitions.push_back(graph.subtract(x, formula));
  std::erase(solved.free, pivot.state);
  return parts;
}

std::optional<std::vector<Alternative>> Elimination::simplify(Alternative& given) {
  if (!load(given)) return std::vector<Alternative>();
  // Products are split before their rows are mixed, and affine rows are used before denominators are cleared.
  for (Polynomial& row : rows_) {
    const Monomial content = row.content();
    if (std::ranges::any_of(content, [](Power power) { return power.exponent > 0; })) {
      row = without_nonzero_factors(algebra_->numerator(row));
    }
  }
  for (const bool is_cleared : {false, true}) {
    if (std::ranges::any_of(rows_, [](const Polynomial& row) { return !row.is_zero() && row.atoms().empty(); })) {
      return std::vector<Alternative>();
    }
    if (auto parts = split_product()) return parts;
    add_affine_combinations();
    if (const auto pivot = choose_pivot(true)) return eliminate(*pivot);
    if (is_cleared || depth_ == Depth::affine) break;
    for (Polynomial& row : rows_) {
      Polynomial cleared = without_nonzero_factors(algebra_->numerator(row));
      has_gone_deep_ |= cleared != row.monic();
      row = std::move(cleared);
    }
  }
  if (depth_ == Depth::full && given.free.size() > 1) {
    if (const auto pivot = choose_pivot(false)) {
      has_gone_deep_ = true;
      return eliminate(*pivot);
    }
  }
  given = without_row(rows_.size());
  return std::nullopt;
}

}  // namespace bifold
