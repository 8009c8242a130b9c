#pragma once

#include <gmpxx.h>
#include <compare>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <vector>

namespace bifold::algebra {

/// Why exact work could not go on, as a clause. It never means that a statement is false.
class Obstacle : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

using Variable = int;

struct PolyTerm {
  mpz_class coefficient;
  std::vector<std::pair<Variable, int>> powers;  ///< In ascending order, without exponents of 0.
};

struct Factorisation;

/// A polynomial with whole coefficients, in the Ring of this thread. It never changes, so copies are cheap.
class Poly {
 public:
  Poly(long number = 0);  // NOLINT(*-explicit-*): a number is a polynomial
  explicit Poly(const mpz_class& number) : Poly(std::vector<PolyTerm>{{number, {}}}) {}
  explicit Poly(const std::vector<PolyTerm>& terms);
  [[nodiscard]] static Poly of(Variable x) { return Poly(std::vector<PolyTerm>{{1, {{x, 1}}}}); }

  /// The number of terms.
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] bool is_zero() const { return size() == 0; }
  [[nodiscard]] bool is_constant() const { return variables().empty(); }
  /// The variable that it is, if it is no more than that.
  [[nodiscard]] std::optional<Variable> as_variable() const;
  /// In ascending order.
  [[nodiscard]] const std::vector<Variable>& variables() const;
  [[nodiscard]] int degree(Variable x) const;
  /// The leading one first.
  [[nodiscard]] const std::vector<PolyTerm>& terms() const;
  /// Of the leading term; 0 if there is none.
  [[nodiscard]] mpz_class leading() const;
  [[nodiscard]] Poly coefficient(Variable x, int power) const;
  [[nodiscard]] Poly derivative(Variable x) const;
  /// Into irreducible polynomials. Not of 0.
  [[nodiscard]] const Factorisation& factors() const;

  friend Poly operator+(const Poly& a, const Poly& b);
  friend Poly operator-(const Poly& a, const Poly& b);
  friend Poly operator*(const Poly& a, const Poly& b);
  /// For b that divides a.
  friend Poly operator/(const Poly& a, const Poly& b);
  /// With a positive leading coefficient.
  friend Poly gcd(const Poly& a, const Poly& b);
  friend std::strong_ordering operator<=>(const Poly& a, const Poly& b);
  friend bool operator==(const Poly& a, const Poly& b) { return std::is_eq(a <=> b); }

 private:
  struct Body;
  explicit Poly(std::shared_ptr<Body> body);
  [[nodiscard]] Factorisation factor_anew() const;
  /// Its terms, with a long coefficient counted as several.
  [[nodiscard]] std::size_t bulk() const;

  std::shared_ptr<Body> body_;
};

inline Poly operator-(const Poly& a) { return Poly(0) - a; }
[[nodiscard]] Poly power(const Poly& base, int exponent);

struct Factorisation {
  mpz_class constant;
  std::vector<std::pair<Poly, int>> powers;  ///< Each is primitive, and has a positive leading coefficient.
};

/// While it lives, this thread can work with polynomials, none of which may outlive it. It counts their work, in units
/// of about a microsecond that are the same on every machine, and throws an Obstacle when that passes the limit.
class Ring {
 public:
  Ring(std::size_t variables, std::size_t work);
  ~Ring();
  Ring(const Ring&) = delete;
  Ring& operator=(const Ring&) = delete;

  [[nodiscard]] static Ring& current();
  [[nodiscard]] std::size_t capacity() const { return capacity_; }
  [[nodiscard]] std::size_t work_left() const { return limit_ - spent_; }
  /// Before the work is done, so that what is too large is never begun.
  void spend(std::size_t work);

  /// Calls `task` with no more than so much work. Returns the obstacle that it met, or nothing.
  template <typename Task>
  std::string attempt(std::size_t work, Task&& task) {
    const std::size_t outer = limit_;
    limit_ = spent_ + std::min(work, work_left());
    std::string obstacle;
    try {
      task();
    } catch (const Obstacle& met) {
      obstacle = met.what();
    }
    limit_ = outer;
    return obstacle;
  }

 private:
  friend class Poly;
  friend struct RingAccess;

  void* context_ = nullptr;
  std::size_t capacity_, spent_ = 0, limit_;
  std::map<long, Poly> numbers_;
  std::map<Poly, Factorisation> factorisations_;
};

template <typename Task>
std::string attempt(std::size_t work, Task&& task) {
  return Ring::current().attempt(work, std::forward<Task>(task));
}

}  // namespace bifold::algebra
