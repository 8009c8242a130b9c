#include "bifold/dynamics/curves/centre_manifold.hpp"

#include <map>
#include <numeric>

#include "bifold/dynamics/stability/normal_form.hpp"

namespace bifold {
namespace {

/// Fifth derivatives are a hundred times the size of the equations.
constexpr Index most_states_for_quintic = 2000;

/// With x = sum of h[a] z^a and z_k' = lambda_k z_k + sum of g[k, a] z^a, the equation M x' = F(x) holds power by
/// power. g has only the resonant powers, and each power needs only lower ones.
class CentreManifold {
 public:
  using Power = std::array<int, 4>;

  CentreManifold(VectorField& field, const SpecialPoint& point) : field_(field), point_(point) {}

  bool add_zero_mode() {
    BorderedNullSpace kernel(field_, 0, 1);
    if (!kernel.aim(point_.scale)) return false;
    const auto [v, w] = normalised(field_, kernel.right.col(0), kernel.left.col(0), point_.y, point_.scale);
    add_mode({0.0, v.cast<Complex>(), w.cast<Complex>(), 0});
    return true;
  }

  /// A mode and its conjugate.
  bool add_pair(double frequency) {
    HopfSystem hopf_system(field_);
    if (!hopf_system.aim(frequency, point_.scale)) return false;
    const ComplexVector q = hopf_system.right.normalized();
    const ComplexVector p =
        hopf_system.left / hopf_system.left.cwiseProduct(field_.pattern().mass).cwiseProduct(q).sum();
    const int turns = modes_.size() < 2 ? 1 : 100;
    add_mode({{0, frequency}, q, p, turns});
    add_mode({{0, -frequency}, q.conjugate(), p.conjugate(), -turns});
    return true;
  }

  /// The coefficient of a resonant power, in the equation of the mode with which it resonates.
  double coefficient(const Power& power) { return term(power).coefficient.real(); }

 private:
  struct Mode {
    Complex value;
    ComplexVector right, left;
    int turns = 0;  ///< A power resonates with the mode whose turns are the sum of its own.
  };
  struct Term {
    ComplexVector shape;
    int mode = -1;
    Complex coefficient;
  };

  static int order(const Power& power) { return std::accumulate(power.begin(), power.end(), 0); }

  static Power minus(Power a, const Power& b) {
    for (std::size_t k = 0; k < a.size(); ++k) a[k] -= b[k];
    return a;
  }

  /// Every power that divides this one, but 1 and itself.
  static std::vector<Power> divisors(const Power& power) {
    std::vector<Power> all;
    for (Power part{};;) {
      std::size_t k = 0;
      for (; part[k] == power[k]; ++k) part[k] = 0;
      ++part[k];
      if (part == power) return all;
      all.push_back(part);
    }
  }

  void add_mode(Mode mode) {
    Power power{};
    power[modes_.size()] = 1;
    terms_[power] = {mode.right};
    modes_.push_back(std::move(mode));
  }

  /// Adds the derivative of F along each unordered choice of `parts`, from `first` on, whose product is `rest`.
  void add_products(const std::vector<Power>& parts, std::size_t first, const Power& rest, double weight,
                    std::vector<const ComplexVector*>& chosen, ComplexVector& sum) {
    if (order(rest) == 0) sum += weight * field_.derivative(chosen);
    for (std::size_t k = first; k < parts.size(); ++k) {
      const Power left = minus(rest, parts[k]);
      if (std::ranges::min(left) < 0) continue;
      chosen.push_back(&term(parts[k]).shape);
      add_products(parts, k, left, weight / static_cast<double>(std::ranges::count(chosen, chosen.back())), chosen,
                   sum);
      chosen.pop_back();
    }
  }

  const Term& term(const Power& power) {
    if (const auto known = terms_.find(power); known != terms_.end()) return known->second;
    const Index n = field_.states();
    const Vector& mass = field_.pattern().mass;
    const std::vector<Power> parts = divisors(power);
    ComplexVector force = ComplexVector::Zero(n);
    std::vector<const ComplexVector*> chosen;
    add_products(parts, 0, power, 1, chosen, force);
    for (const Power& part : parts) {
      const Term& lower = term(part);
      if (lower.mode < 0) continue;
      Power carried = minus(power, part);
      ++carried[lower.mode];
      force -= static_cast<double>(carried[lower.mode]) * lower.coefficient * term(carried).shape.cwiseProduct(mass);
    }

    Complex value = 0;
    int turns = 0;
    for (std::size_t k = 0; k < modes_.size(); ++k) {
      value += static_cast<double>(power[k]) * modes_[k].value;
      turns += power[k] * modes_[k].turns;
    }
    const auto mode = std::ranges::find(modes_, turns, &Mode::turns);
    const bool resonates = mode != modes_.end();
    BorderedSolver<Complex> solver(field_.pattern(), resonates ? 1 : 0);
    if (resonates) {
      solver.columns.col(0) = -mode->right.cwiseProduct(mass);
      solver.rows.row(0).head(n) = mode->left.cwiseProduct(mass);
    }
    ComplexVector b = ComplexVector::Zero(resonates ? n + 1 : n);
    b.head(n) = -force;
    if (solver.factor(field_.jacobian(), point_.scale.head(n), value)) {
      solver.solve(b);
    } else {
      b.setConstant(not_a_number);
    }
    return terms_[power] = {b.head(n), resonates ? static_cast<int>(mode - modes_.begin()) : -1, resonates ? b[n] : 0};
  }

  VectorField& field_;
  const SpecialPoint& point_;
  std::vector<Mode> modes_;
  std::map<Power, Term> terms_;
};

/// xi'' = a xi^2 + b xi xi', from the Jordan chain F_x q0 = 0, F_x q1 = M q0.
void describe_double_zero(VectorField& field, SpecialPoint& point) {
  BorderedNullSpace kernel(field, 0, 1);
  if (!kernel.aim(point.scale)) return;
  const Vector& mass = field.pattern().mass;
  const Vector q0 = normalised(field, kernel.right.col(0), kernel.left.col(0), point.y, point.scale).right;
  const Vector q1 = kernel.solve(q0.cwiseProduct(mass));
  const Vector p1 = kernel.left.col(0) / kernel.left.col(0).dot(q1.cwiseProduct(mass));
  const Vector bend = field.second(q0, q0);
  const double a = p1.dot(bend) / 2;
  const Vector h = kernel.solve(2 * a * q1.cwiseProduct(mass) - bend);
  point.coefficients = {{"a", a}, {"b", p1.dot(field.second(q0, q1) - h.cwiseProduct(mass))}};
}

}  // namespace

void describe_codimension_two(VectorField& field, SpecialPoint& point) {
  if (point.type == PointType::multiple || !field.linearise(point.y)) return;
  CentreManifold manifold(field, point);
  const auto add = [&](const char* name, const CentreManifold::Power& power, double unit = 1) {
    point.coefficients.emplace_back(name, manifold.coefficient(power) / unit);
  };
  const bool affords_quintic = field.states() <= most_states_for_quintic;
  switch (point.kind) {
    case PointKind::cusp:
    case PointKind::degenerate_branch:
      if (!manifold.add_zero_mode()) break;
      if (point.type != PointType::pitchfork) add("cubic", {3});
      if (point.type == PointType::pitchfork && affords_quintic) add("quintic", {5});
      break;
    case PointKind::bogdanov_takens: describe_double_zero(field, point); break;
    case PointKind::generalized_hopf:
      if (affords_quintic && manifold.add_pair(point.frequency)) add("second_lyapunov", {3, 2}, point.frequency);
      break;
    case PointKind::zero_hopf:
      if (!manifold.add_zero_mode() || !manifold.add_pair(point.frequency)) break;
      add("quadratic", {2, 0, 0});
      add("zero_by_hopf", {0, 1, 1});
      add("hopf_by_zero", {1, 1, 0});
      break;
    case PointKind::double_hopf:
      if (!manifold.add_pair(point.frequency) || !manifold.add_pair(point.second_frequency)) break;
      add("p11", {2, 1, 0, 0});
      add("p12", {1, 0, 1, 1});
      add("p21", {1, 1, 1, 0});
      add("p22", {0, 0, 2, 1});
      break;
    default: break;
  }
}

}  // namespace bifold
