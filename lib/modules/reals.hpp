#pragma once

// The interface of bifold_reals.so: whether polynomial inequalities have a real solution, by Z3.

extern "C" {

struct BifoldSolver;

struct BifoldProblem {
  const char* assertions;  ///< In SMT-LIB 2.
  bool is_linear;
  unsigned order;         ///< Of the variables: 0 for Z3's own, and else the seed of a shuffle.
  unsigned steps;         ///< The most that Z3 may count.
  unsigned milliseconds;  ///< For the few operations in which it counts none.
};

struct BifoldReals {
  BifoldSolver* (*open)();
  void (*close)(BifoldSolver*);
  /// 1 if there is a solution, -1 if there is none, and 0 if that is not known. Gives the steps that it took.
  int (*check)(BifoldSolver*, const BifoldProblem*, unsigned long* steps);
  /// A variable of the last solution, as "3/7"; if it is irrational, to 60 places. Lasts until the next call.
  const char* (*value)(BifoldSolver*, const char* name);
};

const BifoldReals* bifold_reals_1();
}
