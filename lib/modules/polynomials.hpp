#pragma once

#include <gmp.h>

// The interface of bifold_polynomials.so: polynomials in many variables with whole coefficients, by FLINT.

extern "C" {

struct BifoldRing;
struct BifoldPolynomial;

/// The first polynomial of each function receives the result. Exponents and degrees have an entry for each variable.
struct BifoldPolynomials {
  using Ring = const BifoldRing*;
  using Out = BifoldPolynomial*;
  using In = const BifoldPolynomial*;

  BifoldRing* (*open)(long variables);
  void (*close)(BifoldRing*);
  Out (*create)(Ring);
  void (*destroy)(Ring, Out);

  void (*add_term)(Ring, Out, mpz_srcptr coefficient, const unsigned long* exponents);
  void (*sort_terms)(Ring, Out);
  long (*length)(Ring, In);
  long (*bits)(In);  ///< Of the longest coefficient.
  void (*term)(Ring, In, long index, mpz_ptr coefficient, unsigned long* exponents);
  void (*degrees)(Ring, In, long* degrees);
  int (*compare)(Ring, In, In);

  void (*add)(Ring, Out, In, In);
  void (*subtract)(Ring, Out, In, In);
  void (*multiply)(Ring, Out, In, In);
  void (*derivative)(Ring, Out, In, long variable);
  void (*coefficient)(Ring, Out, In, long variable, unsigned long power);

  // These return 0 if they fail.
  int (*divide)(Ring, Out, In, In);
  int (*gcd)(Ring, Out, In, In);
  /// `take` becomes the owner of each irreducible factor, which is primitive and has a positive leading coefficient.
  int (*factor)(Ring, In, mpz_ptr constant, void (*take)(void* taker, Out factor, long power), void* taker);
};

const BifoldPolynomials* bifold_polynomials_1();
}
