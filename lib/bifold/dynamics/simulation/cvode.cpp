#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>

#include <exception>

#include "bifold/core/linear/bordered.hpp"
#include "bifold/dynamics/simulation/stepper.hpp"

namespace bifold {
namespace {

using Output = Equations::Output;

/// A state that starts from 0 as a high power of t has no relative accuracy at first, so it counts as this large.
constexpr double newborn_size = 1e-20;
/// Steps in a row that are too short to move the clock.
constexpr int most_idle_steps = 20'000;
/// Each step rounds the clock, mostly the same way, so it is set back to 0 after this many.
constexpr int steps_per_clock = 4000;
/// After a jump, the first step may have to shrink by many decades.
constexpr int most_failures = 300;
/// CVODE's limit on the ratio of a step to the one before, but for the second, as the first never meets a stop time.
constexpr double most_growth = 10;

#if SUNDIALS_VERSION_MAJOR >= 7
constexpr int unrecoverable = SUN_ERR_EXT_FAIL;
#else
constexpr int unrecoverable = SUNLS_PACKAGE_FAIL_UNREC;
#endif

template <typename Pointer>
auto owned(Pointer pointer, void (*release)(Pointer)) {
  if (pointer == nullptr) throw std::bad_alloc();
  return std::shared_ptr<std::remove_pointer_t<Pointer>>(pointer, release);
}

SUNContext new_context() {
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  SUNContext_Create(SUN_COMM_NULL, &context);
  SUNContext_ClearErrHandlers(context);
#else
  SUNContext_Create(nullptr, &context);
#endif
  return context;
}

Eigen::Map<Vector> view(N_Vector v) { return {NV_DATA_S(v), NV_LENGTH_S(v)}; }

/// CVODE's clock starts from 0 at each restart, so that its first steps can be as short as they need.
class CvodeStepper final : public Stepper {
 public:
  CvodeStepper(VectorField& field, const Equations& smooth, double tolerance, double least)
      : field_(field),
        smooth_(smooth),
        n_(field.states()),
        tolerance_(tolerance),
        y_(field.start()),
        x_(y_.head(n_)),
        slope_(Vector::Zero(n_)),
        terms_(slope_),
        damping_(slope_),
        least_(n_),
        floor_(n_),
        jacobian_{&smooth.pattern(), Vector(smooth.pattern().entries()), Vector::Zero(smooth.pattern().entries())},
        solver_(smooth.pattern(), 0) {
    for (Index i = 0; i < n_; ++i) {
      const double natural = field.sizes().typical[i];
      least_[i] = std::max(least * (x_[i] == 0 ? natural : std::min(natural, std::abs(x_[i]))), all_but_zero / epsilon);
      floor_[i] = x_[i] == 0 ? std::max(newborn_size * natural, least_[i]) : least_[i];
    }
    sizes_ = floor_;
    if (n_ > 0) set_up();
  }

  bool restart(const Vector& y, std::span<const double> fixed) override {
    rates_.emplace(smooth_.tape(Output::residuals), fixed);
    linearisation_.emplace(smooth_.tape(Output::linearisation), fixed);
    time_ = y[n_];
    x_ = y.head(n_);
    reset_clock();
    return true;
  }

  void jump(const Vector& y) override {
    for (Index i = 0; i < n_; ++i) {
      if (y[i] == 0) floor_[i] = std::max(newborn_size * field_.sizes().typical[i], least_[i]);
    }
  }

  [[nodiscard]] double proposal() const override {
    if (!is_running_ || steps_ >= steps_per_clock) return infinity;
    double step = 0;
    CVodeGetCurrentStep(memory_.get(), &step);
    // At a stop time CVODE reports the step that it has tried, and not the next.
    return met_stop_ ? most_growth * step : step;
  }

  Outcome advance(double latest) override {
    measure_sizes();
    if (++steps_ > steps_per_clock && idle_steps_ == 0) reset_clock();
    start_ = end_;
    const double stop = latest - origin_;
    if (n_ == 0) {
      time_ = latest;
      return Outcome::stepped;
    }
    if (!std::exchange(is_running_, true)) {
      view(work_.get()) = x_;
      CVodeReInit(memory_.get(), 0, work_.get());
    }
    CVodeSetStopTime(memory_.get(), stop);
    met_undefined_ = false;
    const int status = CVode(memory_.get(), stop, work_.get(), &end_, CV_ONE_STEP);
    if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
    idle_steps_ = end_ - start_ > 4 * epsilon * (origin_ + end_) ? 0 : idle_steps_ + 1;
    x_ = view(work_.get());
    if (status < 0 || idle_steps_ > most_idle_steps || !x_.allFinite()) {
      return met_undefined_ ? Outcome::undefined : Outcome::stalled;
    }
    met_stop_ = status == CV_TSTOP_RETURN;
    time_ = met_stop_ ? latest : std::min(origin_ + end_, latest);
    derivative(end_, 1, slope_.data());
    return Outcome::stepped;
  }

  [[nodiscard]] double time() const override { return time_; }
  [[nodiscard]] const Vector& sizes() const override { return sizes_; }

  void interpolate(double t, double* x, double* slope) override {
    if (t >= time_ || n_ == 0) {
      std::ranges::copy(x_, x);
      std::ranges::copy(slope_, slope);
    } else {
      derivative(std::clamp(t - origin_, start_, end_), 0, x);
      derivative(std::clamp(t - origin_, start_, end_), 1, slope);
    }
  }

 private:
  static CvodeStepper& self(void* data) { return *static_cast<CvodeStepper*>(data); }

  /// No exception may pass through CVODE, which is C. This status makes it return at once; from a linear solver
  /// it would take -1 for success.
  template <auto Member, typename... Arguments>
  static int call(void* data, Arguments... arguments) noexcept {
    try {
      return (self(data).*Member)(arguments...);
    } catch (...) {
      self(data).thrown_ = std::current_exception();
      return unrecoverable;
    }
  }

  void reset_clock() {
    origin_ = time_;
    start_ = end_ = 0;
    steps_ = 0;
    is_running_ = false;
  }

  void set_up() {
    context_ = owned(new_context(), +[](SUNContext context) { SUNContext_Free(&context); });
    work_ = owned(N_VNew_Serial(n_, context_.get()), N_VDestroy);
    view(work_.get()) = x_;
    // The matrix is a token: factor() and solve() keep the real one.
    matrix_ = owned(SUNMatNewEmpty(context_.get()), SUNMatFreeEmpty);
    matrix_->ops->getid = [](SUNMatrix) { return SUNMATRIX_CUSTOM; };
    linear_ = owned(SUNLinSolNewEmpty(context_.get()), SUNLinSolFreeEmpty);
    linear_->content = this;
    linear_->ops->gettype = [](SUNLinearSolver) { return SUNLINEARSOLVER_DIRECT; };
    linear_->ops->solve = [](SUNLinearSolver solver, SUNMatrix, N_Vector x, N_Vector b, double) {
      return call<&CvodeStepper::solve>(solver->content, x, b);
    };

    memory_ = owned(CVodeCreate(CV_BDF, context_.get()), +[](void* memory) { CVodeFree(&memory); });
    void* memory = memory_.get();
#if SUNDIALS_VERSION_MAJOR < 7
    CVodeSetErrFile(memory, nullptr);
#endif
    const auto rates = [](double t, N_Vector x, N_Vector f, void* data) {
      return call<&CvodeStepper::rates>(data, t, x, f);
    };
    if (CVodeInit(memory, rates, 0, work_.get()) != CV_SUCCESS) throw std::bad_alloc();
    CVodeSetUserData(memory, this);
    CVodeWFtolerances(memory, [](N_Vector, N_Vector weights, void* data) {
      view(weights) = (self(data).tolerance_ * self(data).sizes_).cwiseInverse();
      return 0;
    });
    if (CVodeSetLinearSolver(memory, linear_.get(), matrix_.get()) != CV_SUCCESS) throw std::bad_alloc();
    CVodeSetLinSysFn(memory, [](double t, N_Vector x, N_Vector, SUNMatrix, int, int* is_fresh, double gamma, void* data,
                                N_Vector, N_Vector, N_Vector) {
      *is_fresh = 1;
      return call<&CvodeStepper::factor>(data, t, x, gamma);
    });
    CVodeSetMaxErrTestFails(memory, most_failures);
    CVodeSetMaxConvFails(memory, most_failures);
  }

  void run(Evaluator& evaluator, double clock, const double* x) const {
    *std::copy_n(x, n_, evaluator.inputs()) = origin_ + clock;
    evaluator.run();
  }

  /// A state's size is its value, but no less than it moves in some steps, as it may pass through 0, nor so small
  /// that rounding in its rate would show.
  void measure_sizes() {
    run(*rates_, end_, x_.data());
    rates_->measure();
    rates_->read_magnitudes(0, entries(terms_));
    const double h = end_ - start_;
    for (Index i = 0; i < n_; ++i) {
      if (std::abs(x_[i]) > floor_[i]) floor_[i] = least_[i];
      const double noise = std::isfinite(terms_[i]) ? 0.1 * terms_[i] * h / (1 + h * damping_[i]) : 0;
      sizes_[i] = std::max({std::abs(x_[i]), 10 * h * std::abs(slope_[i]), noise, floor_[i]});
    }
  }

  /// Just beyond a switch or an edge of the domain, as in sqrt(x), the held formula may mean nothing.
  int rates(double clock, N_Vector x, N_Vector f) {
    run(*rates_, clock, NV_DATA_S(x));
    if (rates_->read(0, {NV_DATA_S(f), static_cast<std::size_t>(n_)})) return 0;
    y_ << view(x), origin_ + clock;
    const Box& box = field_.box(y_);
    y_ = y_.cwiseMax(box.lower).cwiseMin(box.upper);
    const bool is_defined = field_.residuals(y_, scratch_);
    view(f) = scratch_;
    met_undefined_ = met_undefined_ || !is_defined;
    return is_defined ? 0 : 1;
  }

  /// I - gamma J = -gamma (J - I/gamma). An infinite slope is left out, which only slows Newton's method.
  int factor(double clock, N_Vector x, double gamma) {
    run(*linearisation_, clock, NV_DATA_S(x));
    if (!linearisation_->read(n_, entries(jacobian_.values))) {
      jacobian_.values = jacobian_.values.array().isFinite().select(jacobian_.values, 0.0);
    }
    jacobian_.for_each(n_, [&](Index i, Index j, Index k) {
      if (i == j) damping_[i] = std::abs(jacobian_.values[k]);
    });
    shift_ = 1 / gamma;
    return solver_.factor(jacobian_, sizes_, shift_) ? 0 : 1;
  }

  int solve(N_Vector x, N_Vector b) {
    scratch_ = -shift_ * view(b);
    solver_.solve(scratch_);
    view(x) = scratch_;
    return scratch_.allFinite() ? 0 : SUNLS_PACKAGE_FAIL_REC;
  }

  void derivative(double clock, int order, double* values) {
    CVodeGetDky(memory_.get(), clock, order, work_.get());
    std::copy_n(NV_DATA_S(work_.get()), n_, values);
  }

  VectorField& field_;
  const Equations& smooth_;
  Index n_;
  double tolerance_;
  Vector y_, x_, slope_, terms_, damping_, least_, floor_, sizes_, scratch_;
  std::optional<Evaluator> rates_, linearisation_;
  Jacobian jacobian_;
  BorderedSolver<double> solver_;
  double shift_ = 0, origin_ = 0, time_ = 0;
  double start_ = 0, end_ = 0;  ///< Of the last step, on CVODE's clock.
  int steps_ = 0, idle_steps_ = 0;
  bool is_running_ = false, met_stop_ = false, met_undefined_ = false;
  std::exception_ptr thrown_;

  std::shared_ptr<std::remove_pointer_t<SUNContext>> context_;
  std::shared_ptr<std::remove_pointer_t<N_Vector>> work_;
  std::shared_ptr<std::remove_pointer_t<SUNMatrix>> matrix_;
  std::shared_ptr<std::remove_pointer_t<SUNLinearSolver>> linear_;
  std::shared_ptr<void> memory_;
};

}  // namespace

std::unique_ptr<Stepper> cvode_stepper(VectorField& field, const Equations& smooth, double tolerance, double least) {
  return std::make_unique<CvodeStepper>(field, smooth, tolerance, least);
}

}  // namespace bifold
