#include "bifold/dynamics/theorems/limit_set.hpp"

#include <algorithm>

#include "bifold/dynamics/symbolic/hurwitz.hpp"

namespace bifold::algebra {

LimitSet::LimitSet(std::vector<Variable> states, Rationals rates, Rationals rest, Condition facts, Rationals sums)
    : states_(std::move(states)),
      rates_(std::move(rates)),
      rest_(std::move(rest)),
      sums_(std::move(sums)),
      facts_(propagated(std::move(facts))) {
  for (std::size_t i = 0; i < states_.size(); ++i)
    is_own_factor_.push_back(is_polynomial_in(rates_[i].numerator(), states_[i]) &&
                             rates_[i].numerator().coefficient(states_[i], 0).is_zero());
}

bool LimitSet::follows(const Condition& wanted, std::size_t work) const { return implies(facts_, wanted, work); }

void LimitSet::learn(const Condition& fact) {
  const Condition known = propagated(simplified(substituted(fact, at_rest_), known_from(facts_)));
  facts_ &= known;
  for (const Condition& part : known.conjuncts()) {
    // Where one of several polynomials is 0, their product is.
    Poly product = 1;
    for (const Condition& choice :
         part.kind() == Condition::Kind::any ? std::span(part.parts()) : std::span(&part, 1)) {
      product = choice.signs() == zero ? product * choice.factors()[0] : 0;
    }
    if (product.is_zero()) continue;
    has_equations_ = true;
    facts_ &= has_sign(derivative(product, states_, rates_), zero);
  }
  facts_ = propagated(facts_);
}

void LimitSet::settle(const Places& block) {
  for (const std::size_t i : block) at_rest_.emplace(states_[i], rest_[i]);
  rates_ = substituted(rates_, at_rest_);
  sums_ = substituted(sums_, at_rest_);
  facts_ = propagated(substituted(facts_, at_rest_));
  Condition stays;
  for (const std::size_t i : block) stays &= has_sign(rates_[i], zero);
  learn(stays);
}

std::vector<Places> LimitSet::open_blocks() const {
  std::vector<Places> blocks = blocks_of(jacobian(rates_, states_));
  std::erase_if(blocks, [&](const Places& block) { return is_at_rest(block[0]); });
  return blocks;
}

bool LimitSet::by_equations() {
  for (std::size_t i = 0; i < states_.size() && has_equations_; ++i) {
    if (is_at_rest(i) || !follows(has_sign(Rational::of(states_[i]) - rest_[i], zero))) continue;
    settle({i});
    return true;
  }
  return false;
}

/// Where a function is greatest on the set, and where it is least, its rate of change is 0.
bool LimitSet::by_extremes() {
  Substitution rest;
  Rationals functions;
  for (std::size_t i = 0; i < states_.size(); ++i) {
    rest.emplace(states_[i], rest_[i]);
    if (!is_at_rest(i)) functions.push_back(Rational::of(states_[i]));
  }
  functions.insert(functions.end(), sums_.begin(), sums_.end());
  for (const Places& block : open_blocks()) {
    Rational& sum = functions.emplace_back();
    for (const std::size_t i : block) sum += Rational::of(states_[i]);
  }
  bool has_narrowed = false;
  for (std::size_t k = 0; k < functions.size(); ++k) {
    const Rational gap = functions[k] - substituted(functions[k], rest);
    if (gap.is_zero() || std::ranges::find(functions, functions[k]) != functions.begin() + static_cast<long>(k))
      continue;
    const Condition moves = has_sign(derivative(functions[k], states_, rates_), nonzero);
    for (const Signs side : {non_positive, non_negative}) {
      if (bounded_.contains({gap, side}) || !follows(moves | has_sign(gap, side))) continue;
      bounded_.emplace(gap, side);
      has_narrowed = true;
      learn(has_sign(gap, bounded_.contains({gap, opposite(side)}) ? zero : side));
      if (bounded_.contains({gap, opposite(side)})) return true;
    }
  }
  return has_narrowed;
}

/// The same for the greatest and the least of x/rest(x) over a block.
bool LimitSet::by_comparison(const Places& block) {
  const auto share = [&](std::size_t i) { return Rational::of(states_[i]) / rest_[i]; };
  const auto is_positive = [&](std::size_t i) {
    return !rest_[i].is_zero() && follows(has_sign(rest_[i], positive), glance);
  };
  if (block.size() < 2 || !std::ranges::all_of(block, is_positive)) return false;
  for (const Signs side : {non_positive, non_negative}) {
    Condition all;
    for (const std::size_t i : block) all &= has_sign(share(i) - 1, side);
    const auto is_no_extreme = [&](std::size_t j) {
      Condition is_extreme = has_sign(rates_[j], zero);
      for (const std::size_t i : block) is_extreme &= has_sign(share(i) - share(j), side);
      return follows((!is_extreme) | has_sign(share(j) - 1, side));
    };
    if (follows(all, glance) || !std::ranges::all_of(block, is_no_extreme) ||
        !bounded_.emplace(share(block[0]), side).second)
      continue;
    learn(all);
    return true;
  }
  return false;
}

/// A state that grows whenever it is small and the trajectory is near its limit set stays away from 0.
bool LimitSet::by_persistence() {
  for (const std::size_t i : positive_states) {
    const Rational x = Rational::of(states_[i]), growth = rates_[i] / x;
    if (is_at_rest(i) || !is_own_factor_[i] ||
        !follows(has_sign(x, positive) | (is_defined(growth) & has_sign(growth, positive))))
      continue;
    positive_states.erase(i);
    learn(has_sign(x, positive));
    return true;
  }
  return false;
}

/// A stable linear system has one solution that is bounded for all times.
bool LimitSet::by_linear_decay(const Places& block) {
  const RationalMatrix whole = jacobian(rates_, states_);
  for (const std::size_t i : block) {
    for (std::size_t j = 0; j < states_.size(); ++j) {
      if (depends_on(whole[i][j], states_) || (!whole[i][j].is_zero() && std::ranges::count(block, j) == 0))
        return false;
    }
  }
  if (!follows(is_hurwitz(submatrix(whole, block, block)), lemma)) return false;
  settle(block);
  return true;
}

/// Each orbit of the set comes from the part where V' = 0. If V >= 0 is 0 there and never rises, it is 0 throughout.
/// The weights make all columns of the linearised block 0 but one, as the left eigenvector of V^-1 F does.
bool LimitSet::by_linear_function(const Places& block) {
  Substitution rest;
  for (std::size_t i = 0; i < states_.size(); ++i) rest.emplace(states_[i], rest_[i]);
  const RationalMatrix slopes = transposed(substituted(submatrix(jacobian(rates_, states_), block, block), rest));
  for (std::size_t k = 0; k < block.size(); ++k) {
    Rationals weights(states_.size());
    LimitSet inner = *this;
    bool is_proved = false;
    attempt(lemma, [&] {
      const Rationals own = null_vector(slopes, k, k);
      Condition is_positive;
      Rational change;
      for (std::size_t j = 0; j < block.size(); ++j) {
        weights[block[j]] = own[j];
        is_positive &=
            is_defined(own[j]) & has_sign(own[j], positive) & has_sign(Rational::of(states_[block[j]]), non_negative);
        change += own[j] * rates_[block[j]];
      }
      if (!follows(is_positive) || !follows(has_sign(change, non_positive), lemma / 2)) return;
      inner.is_inner_ = true;
      inner.learn(has_sign(change, zero));
      inner.narrow();
      is_proved = std::ranges::all_of(block, [&](std::size_t i) { return inner.is_at_rest(i); });
    });
    if (!is_proved) continue;
    linear_functions.push_back(weights);
    settle(block);
    return true;
  }
  return false;
}

bool LimitSet::narrow() {
  const auto helps = [&](auto rule) {
    return std::ranges::any_of(open_blocks(), [&](const Places& block) { return std::invoke(rule, this, block); });
  };
  const auto by_function = [](LimitSet* self, const Places& block) {
    Places vanishing = block;
    std::erase_if(vanishing, [&](std::size_t i) { return !self->rest_[i].is_zero(); });
    Substitution rest;
    for (std::size_t i = 0; i < self->states_.size(); ++i) rest.emplace(self->states_[i], self->rest_[i]);
    const RationalMatrix slopes =
        substituted(submatrix(jacobian(self->rates_, self->states_), vanishing, vanishing), rest);
    std::vector<Places> parts = blocks_of(slopes);
    if (parts.size() > 1) parts.push_back(places(vanishing.size()));
    for (Places& part : parts) {
      for (std::size_t& k : part) k = vanishing[k];
      if (self->by_linear_function(part)) return true;
    }
    return false;
  };
  while (at_rest_.size() < states_.size()) {
    if (!by_equations() && !helps(&LimitSet::by_linear_decay) && !by_extremes() && !helps(&LimitSet::by_comparison) &&
        (is_inner_ || (!by_persistence() && !helps(by_function)))) {
      return false;
    }
  }
  return true;
}

}  // namespace bifold::algebra
