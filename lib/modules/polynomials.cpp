#include "modules/polynomials.hpp"

#include <flint/fmpz.h>
#include <flint/fmpz_mpoly.h>
#include <flint/fmpz_mpoly_factor.h>

#include <cstdlib>

struct BifoldRing {
  fmpz_mpoly_ctx_t context;
};

struct BifoldPolynomial {
  fmpz_mpoly_t value;
};

namespace {

using Ring = BifoldPolynomials::Ring;
using Out = BifoldPolynomials::Out;
using In = BifoldPolynomials::In;

Out create(Ring ring) {
  auto* made = new BifoldPolynomial;
  fmpz_mpoly_init(made->value, ring->context);
  return made;
}

int factor(Ring ring, In whole, mpz_ptr constant, void (*take)(void*, Out, long), void* taker) {
  fmpz_mpoly_factor_t factors;
  fmpz_mpoly_factor_init(factors, ring->context);
  const int is_done = fmpz_mpoly_factor(factors, whole->value, ring->context);
  if (is_done != 0) {
    fmpz_t number;
    fmpz_init(number);
    fmpz_mpoly_factor_get_constant_fmpz(number, factors, ring->context);
    fmpz_get_mpz(constant, number);
    fmpz_clear(number);
    for (slong k = 0; k < fmpz_mpoly_factor_length(factors, ring->context); ++k) {
      Out base = create(ring);
      fmpz_mpoly_factor_swap_base(base->value, factors, k, ring->context);
      take(taker, base, fmpz_mpoly_factor_get_exp_si(factors, k, ring->context));
    }
  }
  fmpz_mpoly_factor_clear(factors, ring->context);
  return is_done;
}

constexpr BifoldPolynomials functions{
    .open =
        [](long variables) {
          auto* ring = new BifoldRing;
          fmpz_mpoly_ctx_init(ring->context, variables, ORD_LEX);
          return ring;
        },
    .close =
        [](BifoldRing* ring) {
          fmpz_mpoly_ctx_clear(ring->context);
          delete ring;
          flint_cleanup();  // The caches of this thread.
        },
    .create = create,
    .destroy =
        [](Ring ring, Out p) {
          fmpz_mpoly_clear(p->value, ring->context);
          delete p;
        },
    .add_term =
        [](Ring ring, Out p, mpz_srcptr coefficient, const unsigned long* exponents) {
          fmpz_t number;
          fmpz_init(number);
          fmpz_set_mpz(number, coefficient);
          fmpz_mpoly_push_term_fmpz_ui(p->value, number, exponents, ring->context);
          fmpz_clear(number);
        },
    .sort_terms =
        [](Ring ring, Out p) {
          fmpz_mpoly_sort_terms(p->value, ring->context);
          fmpz_mpoly_combine_like_terms(p->value, ring->context);
        },
    .length = [](Ring ring, In p) -> long { return fmpz_mpoly_length(p->value, ring->context); },
    .bits = [](In p) -> long { return std::labs(fmpz_mpoly_max_bits(p->value)); },
    .term =
        [](Ring ring, In p, long index, mpz_ptr coefficient, unsigned long* exponents) {
          fmpz_t number;
          fmpz_init(number);
          fmpz_mpoly_get_term_coeff_fmpz(number, p->value, index, ring->context);
          fmpz_get_mpz(coefficient, number);
          fmpz_clear(number);
          fmpz_mpoly_get_term_exp_ui(exponents, p->value, index, ring->context);
        },
    .degrees = [](Ring ring, In p, long* degrees) { fmpz_mpoly_degrees_si(degrees, p->value, ring->context); },
    .compare = [](Ring ring, In a, In b) { return fmpz_mpoly_cmp(a->value, b->value, ring->context); },
    .add = [](Ring ring, Out p, In a, In b) { fmpz_mpoly_add(p->value, a->value, b->value, ring->context); },
    .subtract = [](Ring ring, Out p, In a, In b) { fmpz_mpoly_sub(p->value, a->value, b->value, ring->context); },
    .multiply = [](Ring ring, Out p, In a, In b) { fmpz_mpoly_mul(p->value, a->value, b->value, ring->context); },
    .derivative = [](Ring ring, Out p, In a,
                     long variable) { fmpz_mpoly_derivative(p->value, a->value, variable, ring->context); },
    .coefficient =
        [](Ring ring, Out p, In a, long variable, unsigned long power) {
          fmpz_mpoly_get_coeff_vars_ui(p->value, a->value, &variable, &power, 1, ring->context);
        },
    .divide = [](Ring ring, Out p, In a,
                 In b) { return fmpz_mpoly_divides(p->value, a->value, b->value, ring->context); },
    .gcd = [](Ring ring, Out p, In a, In b) { return fmpz_mpoly_gcd(p->value, a->value, b->value, ring->context); },
    .factor = factor,
};

}  // namespace

const BifoldPolynomials* bifold_polynomials_1() { return &functions; }
