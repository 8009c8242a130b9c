#include "bifold/dynamics/search/newton_homotopy.hpp"

#include "bifold/core/continuation/driver.hpp"
#include "bifold/core/linear/bordered.hpp"
#include "bifold/model/invariant_face.hpp"

namespace bifold {
namespace {

/// |update| <= loose ends a correction: the curve is only a way to other roots.
constexpr double loose = 1e-5;

/// The unknowns are the states and lambda.
class NewtonHomotopy final : public System, public Monitor {
 public:
  NewtonHomotopy(VectorField& field, const Vector& known, Random& random)
      : field_(field),
        n_(field.states()),
        point_(known),
        face_(face_of(field, known)),
        solver_(field.pattern(), 1),
        box_{Vector::Constant(n_ + 1, -infinity), Vector::Constant(n_ + 1, infinity)} {
    box_.lower.head(n_) = field.box(known).lower.head(n_);
    box_.upper.head(n_) = field.box(known).upper.head(n_);
    field.linearise(known);
    field.scale(field_scale_);
    // Freeing a single equation keeps the trail on the others' nullclines, where the equilibria of a cascade lie.
    push_ = field.row_scale(field_scale_).cwiseProduct(field.pattern().mass);
    for (const Index i : face_) push_[i] = 0;
    Index freed = static_cast<Index>(random.below(n_));
    for (Index tried = 0; tried < n_ && push_[freed] == 0; ++tried) freed = (freed + 1) % n_;
    const bool frees_all = random.below(3) == 0;
    for (Index i = 0; i < n_; ++i) {
      if (i != freed) push_[i] *= frees_all ? random.uniform(-1, 1) : 0;
    }
    solver_.columns.col(0) = -push_;
  }

  HomotopyFinds run() {
    start_.y = Vector::Zero(n_ + 1);
    start_.y.head(n_) = point_.head(n_);
    if (push_.isZero(0) || !linearise(start_.y)) return {};
    scale(start_.scale);
    if (!Corrector(*this).correct_holding(start_, n_, tolerance::singular)) return {};
    for (int sense = 0; sense < 2 && !is_closed_; ++sense, start_.reverse()) {
      CurvePoint point = start_;
      linearise(point.y);
      features_ = field_.features();
      follow(*this, point, *this,
             {.initial = 0.02,
              .longest = 0.7,
              .shortest = 0.1 * tolerance::rough,
              .turn_radians = 0.6,
              .skew_radians = 1,
              .points = 150});
    }
    return std::move(found_);
  }

  bool linearise(const Vector& y) override {
    point_.head(n_) = y.head(n_);
    lambda_ = y[n_];
    return field_.linearise(point_);
  }
  bool factor(const Vector& normal, const Vector& scale) override {
    solver_.rows.row(0) = normal;
    return solver_.factor(field_.jacobian(), scale);
  }
  void newton_step(double gap, Vector& step) override {
    step.resize(n_ + 1);
    step << lambda_ * push_ - field_.residuals(), gap;
    solve(step);
  }
  void null_direction(Vector& direction) override {
    direction = Vector::Unit(n_ + 1, n_);
    solve(direction);
  }
  void scale(Vector& scale) override {
    field_.scale(field_scale_);
    scale.resize(n_ + 1);
    scale << field_scale_.head(n_), 1 / push_.cwiseAbs().cwiseQuotient(field_.row_scale(field_scale_)).maxCoeff();
  }
  bool at_rounding_level() override { return true; }
  const Box& box(const Vector& /*y*/) override { return box_; }
  [[nodiscard]] double tolerance() const override { return loose; }

  StepVerdict review(const Arc& step, bool forced) override {
    const double change = feature_change(field_.equations().features(), features_.data(), field_.features().data());
    if (change > 3 && !forced) return StepVerdict::refuse(std::max(1 / change, 0.1) * step.length());
    features_ = field_.features();
    const double before = step.from.y[n_], now = step.to.y[n_];
    if (before * now < 0) {
      CurvePoint root{step.at(step.fraction_where(n_, 0)), step.from.scale};
      root.y[n_] = 0;
      if (Corrector(*this).correct_holding(root, n_, step.length())) {
        is_closed_ = same_point(root.y, start_.y, start_.scale, 0.1 * loose);
        if (is_closed_) return StepVerdict::finish();
        point_.head(n_) = root.y.head(n_);
        found_.equilibria.push_back(point_);
      }
    } else if (before * step.from.tangent[n_] < 0 && now * step.to.tangent[n_] > 0) {
      found_.near_misses.push_back(point_);
    }
    const bool is_far = (step.to.y.head(n_).array().abs() > 100 * field_.sizes().greatest.head(n_).array()).any();
    if (is_far || find_exit(step, box_)) return StepVerdict::finish();
    return {StepVerdict::Action::accept,
            std::min(step_past_zero(before, now, step.length()), 1.5 * step.length() / change)};
  }

 private:
  void solve(Vector& b) {
    solver_.solve(b);
    for (const Index i : face_) b[i] = 0;
  }

  VectorField& field_;
  Index n_;
  Vector point_, push_, field_scale_, features_;
  double lambda_ = 0;
  InvariantFace face_;
  BorderedSolver<double> solver_;
  Box box_;
  CurvePoint start_;
  bool is_closed_ = false;
  HomotopyFinds found_;
};

}  // namespace

HomotopyFinds follow_homotopy(VectorField& field, const Vector& known, Random& random) {
  return NewtonHomotopy(field, known, random).run();
}

}  // namespace bifold
