#include "bifold/dynamics/algebra/ring.hpp"

#include <algorithm>

#include "bifold/core/support/module.hpp"
#include "bifold/core/support/progress.hpp"
#include "modules/polynomials.hpp"

namespace bifold::algebra {
namespace {

/// FLINT packs exponents into machine words, and nothing of such a degree could be decided.
constexpr long greatest_degree = 2000;

thread_local Ring* current_ring = nullptr;

const BifoldPolynomials& flint() {
  static Module module("polynomials");
  static auto* const entry = module.function<decltype(bifold_polynomials_1)>("bifold_polynomials_1");
  if (entry == nullptr) throw Obstacle("exact algebra needs a module: " + module.failure());
  return *entry();
}

}  // namespace

struct RingAccess {
  static const BifoldRing* context() { return static_cast<const BifoldRing*>(current_ring->context_); }
};

struct Poly::Body {
  explicit Body(BifoldPolynomial* taken = flint().create(RingAccess::context())) : value(taken) {}
  ~Body() { functions.destroy(RingAccess::context(), value); }
  Body(const Body&) = delete;
  Body& operator=(const Body&) = delete;

  /// The result of one of FLINT's functions.
  template <typename Function, typename... Operands>
  static Poly made(Function function, std::size_t work, Operands... operands) {
    current_ring->spend(work);
    auto body = std::make_shared<Body>();
    if constexpr (std::is_void_v<decltype(function(RingAccess::context(), body->value, operands...))>) {
      function(RingAccess::context(), body->value, operands...);
    } else if (function(RingAccess::context(), body->value, operands...) == 0) {
      throw Obstacle("a polynomial could not be divided");
    }
    return Poly(std::move(body));
  }

  const BifoldPolynomials& functions = flint();
  BifoldPolynomial* value;
  std::size_t size = 0, bulk = 0;
  std::vector<Variable> variables;
  std::vector<int> degrees;  ///< Of those.
  std::vector<PolyTerm> terms;
  const Factorisation* factors = nullptr;
};

Poly::Poly(std::shared_ptr<Body> body) : body_(std::move(body)) {
  body_->size = flint().length(RingAccess::context(), body_->value);
  body_->bulk = body_->size * (1 + flint().bits(body_->value) / 128);
  std::vector<long> degrees(current_ring->capacity());
  flint().degrees(RingAccess::context(), body_->value, degrees.data());
  for (Variable x = 0; x < std::ssize(degrees); ++x) {
    if (degrees[x] <= 0) continue;
    if (degrees[x] > greatest_degree) throw Obstacle("a degree is too high");
    body_->variables.push_back(x);
    body_->degrees.push_back(static_cast<int>(degrees[x]));
  }
}

Poly::Poly(long number) {
  auto known = current_ring->numbers_.find(number);
  if (known == current_ring->numbers_.end()) known = current_ring->numbers_.emplace(number, mpz_class(number)).first;
  body_ = known->second.body_;
}

Poly::Poly(const std::vector<PolyTerm>& terms)
    : Poly([&] {
        auto body = std::make_shared<Body>();
        std::vector<unsigned long> exponents(current_ring->capacity());
        for (const PolyTerm& term : terms) {
          for (const auto& [x, exponent] : term.powers) exponents[x] += exponent;
          flint().add_term(RingAccess::context(), body->value, term.coefficient.get_mpz_t(), exponents.data());
          for (const auto& [x, exponent] : term.powers) exponents[x] = 0;
        }
        flint().sort_terms(RingAccess::context(), body->value);
        return body;
      }()) {}

std::size_t Poly::size() const { return body_->size; }
std::size_t Poly::bulk() const { return body_->bulk; }
const std::vector<Variable>& Poly::variables() const { return body_->variables; }

std::optional<Variable> Poly::as_variable() const {
  const bool is_one = size() == 1 && variables().size() == 1 && body_->degrees[0] == 1 && leading() == 1;
  return is_one ? std::optional(variables()[0]) : std::nullopt;
}

int Poly::degree(Variable x) const {
  const auto found = std::ranges::find(variables(), x);
  return found == variables().end() ? 0 : body_->degrees[found - variables().begin()];
}

const std::vector<PolyTerm>& Poly::terms() const {
  if (body_->terms.size() == size()) return body_->terms;
  current_ring->spend(size());
  std::vector<unsigned long> exponents(current_ring->capacity());
  for (std::size_t k = 0; k < size(); ++k) {
    PolyTerm& term = body_->terms.emplace_back();
    flint().term(RingAccess::context(), body_->value, static_cast<long>(k), term.coefficient.get_mpz_t(),
                 exponents.data());
    for (const Variable x : variables()) {
      if (exponents[x] > 0) term.powers.emplace_back(x, static_cast<int>(exponents[x]));
    }
  }
  return body_->terms;
}

mpz_class Poly::leading() const {
  if (is_zero()) return 0;
  if (!body_->terms.empty()) return body_->terms.front().coefficient;
  mpz_class coefficient;
  std::vector<unsigned long> exponents(current_ring->capacity());
  flint().term(RingAccess::context(), body_->value, 0, coefficient.get_mpz_t(), exponents.data());
  return coefficient;
}

Poly Poly::coefficient(Variable x, int power) const {
  if (degree(x) == 0) return power == 0 ? *this : 0;
  return Body::made(flint().coefficient, 2 + bulk() / 8, body_->value, long{x}, static_cast<unsigned long>(power));
}

Poly Poly::derivative(Variable x) const {
  return degree(x) == 0 ? 0 : Body::made(flint().derivative, 2 + bulk() / 8, body_->value, long{x});
}

Factorisation Poly::factor_anew() const {
  Factorisation made{leading()};
  if (size() == 1) {
    for (const auto& [x, exponent] : terms()[0].powers) made.powers.emplace_back(of(x), exponent);
    return made;
  }
  // In a x + b, all other factors divide both a and b. Most polynomials here are such, and FLINT's general way, which
  // first reduces the lattice of exponents, takes many times as long.
  if (const auto linear = std::ranges::find(body_->degrees, 1); linear != body_->degrees.end()) {
    const Variable x = variables()[linear - body_->degrees.begin()];
    const Poly common = gcd(coefficient(x, 1), coefficient(x, 0)), own = *this / common;
    made = common.factors();
    made.powers.emplace_back(own.leading() < 0 ? -own : own, 1);
    made.constant *= sgn(own.leading());
    return made;
  }
  const std::size_t count = variables().size();
  current_ring->spend(200 + bulk() * (10 + count * count) + bulk() * bulk() / 500);
  std::vector<std::pair<std::shared_ptr<Body>, long>> taken;
  const auto take = [](void* taker, BifoldPolynomial* factor, long power) {
    static_cast<decltype(taken)*>(taker)->emplace_back(std::make_shared<Body>(factor), power);
  };
  if (flint().factor(RingAccess::context(), body_->value, made.constant.get_mpz_t(), take, &taken) == 0) {
    throw Obstacle("a polynomial could not be factored");
  }
  for (auto& [body, power] : taken) made.powers.emplace_back(Poly(std::move(body)), static_cast<int>(power));
  return made;
}

const Factorisation& Poly::factors() const {
  if (body_->factors != nullptr) return *body_->factors;
  auto& known = current_ring->factorisations_;
  if (const auto found = known.find(*this); found != known.end()) return *(body_->factors = &found->second);
  Factorisation made = factor_anew();
  std::ranges::sort(made.powers, [](const auto& a, const auto& b) {
    return a.first.size() != b.first.size() ? a.first.size() < b.first.size() : b.first < a.first;
  });
  for (const auto& [factor, power] : made.powers) known.try_emplace(factor, Factorisation{1, {{factor, 1}}});
  return *(body_->factors = &known.try_emplace(*this, std::move(made)).first->second);
}

Poly operator+(const Poly& a, const Poly& b) {
  if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
  return Poly::Body::made(flint().add, 2 + (a.bulk() + b.bulk()) / 8, a.body_->value, b.body_->value);
}

Poly operator-(const Poly& a, const Poly& b) {
  if (b.is_zero()) return a;
  return Poly::Body::made(flint().subtract, 2 + (a.bulk() + b.bulk()) / 8, a.body_->value, b.body_->value);
}

Poly operator*(const Poly& a, const Poly& b) {
  if (a.is_zero() || b == 1) return a;
  if (b.is_zero() || a == 1) return b;
  return Poly::Body::made(flint().multiply, 2 + a.bulk() * b.bulk() / 6, a.body_->value, b.body_->value);
}

Poly operator/(const Poly& a, const Poly& b) {
  if (b == 1) return a;
  const std::size_t work = 2 + a.bulk() * std::min<std::size_t>(b.bulk(), 24) / 6;
  return Poly::Body::made(flint().divide, work, a.body_->value, b.body_->value);
}

Poly gcd(const Poly& a, const Poly& b) {
  if (a == 1 || b == 1) return 1;
  const std::size_t bulk = a.bulk() + b.bulk();
  const std::size_t work = std::min(a.size(), b.size()) < 2 ? 3 + bulk / 4 : 20 + 3 * bulk + a.bulk() * b.bulk() / 500;
  return Poly::Body::made(flint().gcd, work, a.body_->value, b.body_->value);
}

std::strong_ordering operator<=>(const Poly& a, const Poly& b) {
  if (a.body_ == b.body_) return std::strong_ordering::equal;
  if (a.size() != b.size()) return a.size() <=> b.size();
  return flint().compare(RingAccess::context(), a.body_->value, b.body_->value) <=> 0;
}

Poly power(const Poly& base, int exponent) {
  if (exponent < 2) return exponent == 0 ? 1 : base;
  const Poly half = power(base, exponent / 2);
  return half * half * power(base, exponent % 2);
}

Ring::Ring(std::size_t variables, std::size_t work) : capacity_(variables), limit_(work) {
  if (current_ring != nullptr) throw std::logic_error("a thread has one ring at a time");
  context_ = flint().open(static_cast<long>(variables));
  current_ring = this;
}

// NOLINTNEXTLINE(bugprone-exception-escape): the module was loaded by the constructor
Ring::~Ring() {
  factorisations_.clear();
  numbers_.clear();
  flint().close(static_cast<BifoldRing*>(context_));
  current_ring = nullptr;
}

Ring& Ring::current() { return *current_ring; }

void Ring::spend(std::size_t work) {
  if (work > work_left()) throw Obstacle("it takes more work than is allowed");
  if (must_stop()) throw Obstacle("it was interrupted");
  spent_ += work;
}

}  // namespace bifold::algebra
