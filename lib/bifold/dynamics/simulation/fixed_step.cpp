#include <boost/numeric/odeint/stepper/euler.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta4_classic.hpp>

#include "bifold/dynamics/simulation/stepper.hpp"

namespace bifold {
namespace {

using Numbers = std::vector<double>;

template <typename Scheme>
class FixedStepper final : public Stepper {
 public:
  FixedStepper(VectorField& field, double step, double until)
      : field_(field), step_(step), until_(until), y_(field.start()), x_(y_.begin(), y_.end() - 1), slope_(x_.size()) {
    rates(x_, slope_, 0);
  }

  bool restart(const Vector& /*y*/, std::span<const double> /*fixed*/) override { return false; }
  [[nodiscard]] double proposal() const override { return step_; }
  [[nodiscard]] double time() const override { return end_; }
  [[nodiscard]] const Vector& sizes() const override { return field_.floor(); }

  /// The next step completes the one that was cut short.
  void jump(const Vector& y) override {
    const double time = y[y.size() - 1];
    if (time < end_) --steps_;
    end_ = time;
    x_.assign(y.begin(), y.end() - 1);
    rates(x_, slope_, end_);
  }

  Outcome advance(double /*latest*/) override {
    start_ = end_;
    end_ = static_cast<double>(++steps_) * step_;
    if (end_ > until_ * (1 - 4 * epsilon)) end_ = until_;
    old_x_ = x_;
    old_slope_ = slope_;
    const auto system = [this](const Numbers& x, Numbers& slope, double t) { rates(x, slope, t); };
    scheme_.do_step(system, x_, old_slope_, start_, end_ - start_);
    rates(x_, slope_, end_);
    return std::ranges::all_of(x_, [](double x) { return std::isfinite(x); }) ? Outcome::stepped : Outcome::undefined;
  }

  /// Euler's polygon, or Hermite's cubic, which keeps the order 4.
  void interpolate(double t, double* x, double* slope) override {
    const double h = end_ - start_, s = (t - start_) / h;
    for (std::size_t i = 0; i < x_.size(); ++i) {
      const double chord = (x_[i] - old_x_[i]) / h;
      const bool is_curved = Scheme::order_value > 1 && std::isfinite(slope_[i]);
      const double a = is_curved ? old_slope_[i] - chord : 0, b = is_curved ? slope_[i] - chord : 0;
      x[i] = t == end_ ? x_[i] : old_x_[i] + h * s * (chord + (1 - s) * (a * (1 - s) - b * s));
      slope[i] = chord + a * (1 - s) * (1 - 3 * s) + b * s * (3 * s - 2);
    }
  }

 private:
  void rates(const Numbers& x, Numbers& slope, double t) {
    *std::ranges::copy(x, y_.begin()).out = t;
    field_.residuals(y_, rates_);
    std::ranges::copy(rates_, slope.begin());
  }

  VectorField& field_;
  double step_, until_, start_ = 0, end_ = 0;
  long steps_ = 0;
  Vector y_, rates_;
  Numbers x_, slope_, old_x_, old_slope_;
  Scheme scheme_;
};

}  // namespace

std::unique_ptr<Stepper> rk4_stepper(VectorField& field, double step, double until) {
  return std::make_unique<FixedStepper<boost::numeric::odeint::runge_kutta4_classic<Numbers>>>(field, step, until);
}

std::unique_ptr<Stepper> euler_stepper(VectorField& field, double step, double until) {
  return std::make_unique<FixedStepper<boost::numeric::odeint::euler<Numbers>>>(field, step, until);
}

}  // namespace bifold
