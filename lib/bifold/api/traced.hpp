#pragma once

#include <cstdint>
#include <initializer_list>
#include <string>
#include <string_view>
#include <vector>

namespace bifold::api {

class Condition;
class Recording;

/// The scalar that a right-hand side is called with. It has no value: arithmetic on it records a formula.
/// It means something only during that call and on its thread; elsewhere arithmetic throws InputError.
class Traced {
 public:
  /// Zero.
  Traced() = default;
  Traced(double number) : number_(number), is_set_(true) {}

  friend Traced operator+(Traced a) { return a; }
  friend Traced operator-(Traced a) { return record("-", {0.0, a}); }
  friend Traced operator+(Traced a, Traced b) { return record("+", {a, b}); }
  friend Traced operator-(Traced a, Traced b) { return record("-", {a, b}); }
  friend Traced operator*(Traced a, Traced b) { return record("*", {a, b}); }
  friend Traced operator/(Traced a, Traced b) { return record("/", {a, b}); }
  Traced& operator+=(Traced b) { return *this = *this + b; }
  Traced& operator-=(Traced b) { return *this = *this - b; }
  Traced& operator*=(Traced b) { return *this = *this * b; }
  Traced& operator/=(Traced b) { return *this = *this / b; }

  friend Traced pow(Traced a, Traced b) { return record("^", {a, b}); }
  friend Traced sqrt(Traced a) { return record("sqrt", {a}); }
  friend Traced exp(Traced a) { return record("exp", {a}); }
  friend Traced log(Traced a) { return record("log", {a}); }
  friend Traced log10(Traced a) { return record("log10", {a}); }
  friend Traced abs(Traced a) { return record("abs", {a}); }
  friend Traced fabs(Traced a) { return record("abs", {a}); }
  friend Traced floor(Traced a) { return record("floor", {a}); }
  friend Traced ceil(Traced a) { return record("ceil", {a}); }
  friend Traced min(Traced a, Traced b) { return record("min", {a, b}); }
  friend Traced max(Traced a, Traced b) { return record("max", {a, b}); }
  friend Traced sin(Traced a) { return record("sin", {a}); }
  friend Traced cos(Traced a) { return record("cos", {a}); }
  friend Traced tan(Traced a) { return record("tan", {a}); }
  friend Traced asin(Traced a) { return record("asin", {a}); }
  friend Traced acos(Traced a) { return record("acos", {a}); }
  friend Traced atan(Traced a) { return record("atan", {a}); }
  friend Traced atan2(Traced y, Traced x) { return record("atan2", {y, x}); }
  friend Traced sinh(Traced a) { return record("sinh", {a}); }
  friend Traced cosh(Traced a) { return record("cosh", {a}); }
  friend Traced tanh(Traced a) { return record("tanh", {a}); }
  friend Traced asinh(Traced a) { return record("asinh", {a}); }
  friend Traced acosh(Traced a) { return record("acosh", {a}); }
  friend Traced atanh(Traced a) { return record("atanh", {a}); }
  friend Traced erf(Traced a) { return record("erf", {a}); }

 private:
  friend Condition;
  friend Recording;

  /// `word` is an operator or a function of the model language.
  static Traced record(std::string_view word, std::initializer_list<Traced> operands);

  double number_ = 0;
  std::uint64_t recording_ = 0;  ///< 0 for a plain number.
  std::uint32_t node_ = 0;
  bool is_set_ = false;
};

/// A comparison of traced values, for if_else.
class Condition {
 public:
  explicit operator bool() const = delete;  // C++ cannot branch on a traced value: write if_else(condition, a, b).

  friend Condition operator<(Traced a, Traced b);
  friend Condition operator<=(Traced a, Traced b);
  friend Condition operator==(Traced a, Traced b);
  friend Condition operator!(Condition a) { return {"==", a.truth_, 0.0}; }
  friend Condition operator&&(Condition a, Condition b) { return {"and", a.truth_, b.truth_}; }
  friend Condition operator||(Condition a, Condition b) { return {"or", a.truth_, b.truth_}; }
  friend Traced if_else(Condition condition, Traced a, Traced b);

 private:
  Condition(std::string_view word, Traced a, Traced b) : truth_(Traced::record(word, {a, b})) {}
  [[nodiscard]] Traced choose(Traced a, Traced b) const { return Traced::record("if", {truth_, a, b}); }

  Traced truth_;
};

inline Condition operator<(Traced a, Traced b) { return {"<", a, b}; }
inline Condition operator<=(Traced a, Traced b) { return {"<=", a, b}; }
inline Condition operator==(Traced a, Traced b) { return {"==", a, b}; }
inline Condition operator>(Traced a, Traced b) { return b < a; }
inline Condition operator>=(Traced a, Traced b) { return b <= a; }
inline Condition operator!=(Traced a, Traced b) { return !(a == b); }

/// `a` where the condition holds, else `b`. The other may be undefined there.
inline Traced if_else(Condition condition, Traced a, Traced b) { return condition.choose(a, b); }
/// So that the same function can be called with doubles.
inline double if_else(bool condition, double a, double b) { return condition ? a : b; }

/// The states, the parameters or the rates, by place (from 0) or by name. Throws InputError for one that is not there.
class TracedVector {
 public:
  [[nodiscard]] const Traced& operator[](std::size_t place) const { return values_[checked(place)]; }
  [[nodiscard]] const Traced& operator[](std::string_view name) const { return values_[place_of(name)]; }
  [[nodiscard]] Traced& operator[](std::size_t place) { return values_[checked(place)]; }
  [[nodiscard]] Traced& operator[](std::string_view name) { return values_[place_of(name)]; }

  [[nodiscard]] std::size_t size() const { return values_.size(); }
  [[nodiscard]] auto begin() const { return values_.begin(); }
  [[nodiscard]] auto end() const { return values_.end(); }

 private:
  friend Recording;

  explicit TracedVector(const char* noun) : noun_(noun) {}
  [[nodiscard]] std::size_t checked(std::size_t place) const;
  [[nodiscard]] std::size_t place_of(std::string_view name) const;

  const char* noun_;
  std::vector<std::string> names_;
  std::vector<Traced> values_;
};

}  // namespace bifold::api
