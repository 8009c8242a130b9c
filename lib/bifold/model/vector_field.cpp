#include "bifold/model/vector_field.hpp"

#include <bit>

#include "bifold/core/continuation/tolerances.hpp"
#include "bifold/core/support/text.hpp"

namespace bifold {
namespace {

/// A parameter with |p| < near_zero of its scale may have switched slopes off.
constexpr double near_zero = 1e-2;

bool is_on_kink(const Equations& equations, const Vector& features) {
  for (Index k = 0; k < features.size(); ++k) {
    if (features[k] == 0 && equations.features()[k].kind == Feature::Kind::side) return true;
  }
  return false;
}

/// Moves y inwards by a trace from each edge of the domain on which it lies, and upwards from 0 in the states that are
/// infected or, if `from_any_zero`, in all.
bool step_off_edges(const Equations& equations, const Box& box, bool from_any_zero, Vector& y) {
  constexpr double trace = 1e-150;
  bool has_moved = false;
  for (Index i = 0; i < equations.pattern().states; ++i) {
    const bool is_lowest =
        y[i] == box.lower[i] || (y[i] == 0 && (from_any_zero || equations.model().states[i].infected));
    if (!is_lowest && y[i] != box.upper[i]) continue;
    y[i] += (y[i] != box.upper[i] ? 1 : -1) * std::max(trace, epsilon * std::abs(y[i]));
    has_moved = true;
  }
  return has_moved;
}

/// What a slope tends to as that trace vanishes.
double limit_of_slope(double slope) {
  return std::abs(slope) < 1 / infinite_slope ? 0 : std::clamp(slope, -infinite_slope, infinite_slope);
}

}  // namespace

VectorField::VectorField(const Equations& equations, std::vector<double> parameters, std::vector<Span> spans)
    : equations_(&equations),
      parameters_(std::move(parameters)),
      fixed_(equations.fixed_values(parameters_)),
      spans_(std::move(spans)),
      start_(Vector::Zero(unknowns())),
      box_{Vector::Constant(unknowns(), -infinity), Vector::Constant(unknowns(), infinity)},
      residuals_(states()),
      magnitudes_(states()),
      features_(equations.features().size()),
      jacobian_{&pattern(), Vector(pattern().entries()), Vector(pattern().entries())} {
  const Index n = states();
  for (Index k = 0; k < std::ssize(equations.varied()); ++k) {
    if (!spans_.empty()) {
      box_.lower[n + k] = spans_[k].lower;
      box_.upper[n + k] = spans_[k].upper;
    }
    start_[n + k] = std::clamp(parameters_[equations.varied()[k]], box_.lower[n + k], box_.upper[n + k]);
  }
  initialise(start_);
  Vector general = start_;
  for (Index k = 0; k < std::ssize(spans_); ++k) {
    if (general[n + k] == 0) general[n + k] = spans_[k].at(off_middle);
  }
  NaturalSizes sizes = natural_sizes(equations, parameters_, general, spans_);
  Evaluator& evaluator = load(Output::residuals, sizes.typical.cwiseMax(box_.lower).cwiseMin(box_.upper));
  evaluator.run();
  evaluator.measure();
  Vector usual(n);
  evaluator.read_magnitudes(0, entries(usual));
  scales_ = Scales(std::move(sizes), spans_, std::move(usual));
}

Evaluator& VectorField::load(Output output, const Vector& y) {
  std::optional<Evaluator>& evaluator = evaluators_[static_cast<std::size_t>(output)];
  if (!evaluator) evaluator.emplace(equations_->tape(output), fixed_);
  std::copy_n(y.data(), unknowns(), evaluator->inputs());
  return *evaluator;
}

void VectorField::initialise(Vector& y) {
  Evaluator& evaluator = load(Output::setting, y);
  evaluator.run();
  const auto n = static_cast<std::size_t>(states());
  evaluator.read(0, entries(y).first(n));
  evaluator.read(n, entries(box_.lower).first(n));
  evaluator.read(2 * n, entries(box_.upper).first(n));
}

const Box& VectorField::box(const Vector& y) {
  if (equations_->has_moving_bounds()) {
    Vector at_y = y.head(unknowns());
    initialise(at_y);
  }
  return box_;
}

void VectorField::stop_short_of_zero(Index parameter, double edge) {
  (edge > 0 ? box_.lower : box_.upper)[parameter] = edge;
  start_[parameter] = std::clamp(start_[parameter], box_.lower[parameter], box_.upper[parameter]);
  initialise(start_);
}

bool VectorField::contains(const Vector& y, double slack) {
  const Box& bounds = box(y);
  for (Index i = 0; i < unknowns(); ++i) {
    const double margin = slack * std::max(std::abs(y[i]), floor()[i]);
    if (!(y[i] >= bounds.lower[i] - margin && y[i] <= bounds.upper[i] + margin)) return false;
  }
  return true;
}

const std::string& VectorField::name(Index unknown) const {
  const Model& model = equations_->model();
  return unknown < states() ? model.states[unknown].name
                            : model.parameters[equations_->varied()[unknown - states()]].name;
}

std::string VectorField::describe(const Vector& y) const {
  constexpr Index most_states = 4;
  std::vector<std::string> parts;
  for (Index i = states(); i < unknowns(); ++i) parts.push_back(text("{} = {:.9g}", name(i), y[i]));
  for (Index i = 0; i < std::min(states(), most_states); ++i) parts.push_back(text("{} = {:.6g}", name(i), y[i]));
  if (states() > most_states) parts.emplace_back("...");
  return join(parts, ", ");
}

bool VectorField::residuals(const Vector& y, Vector& values) {
  Evaluator& evaluator = load(Output::residuals, y);
  evaluator.run();
  values.resize(states());
  return evaluator.read(0, entries(values));
}

void VectorField::quantities(const Vector& y, std::span<double> values) {
  if (values.empty()) return;
  Evaluator& evaluator = load(Output::quantities, y);
  evaluator.run();
  evaluator.read(0, values);
}

bool VectorField::linearise(const Vector& y) {
  point_ = y.head(unknowns());
  measured_ = false;
  Evaluator& evaluator = load(Output::linearisation, y);
  evaluator.run();
  evaluator.read(states() + jacobian_.values.size(), entries(features_));
  const bool is_defined = evaluator.read(0, entries(residuals_));
  // Where a kink runs along an edge, as in max(0, I), only the slopes of the inside count.
  if (is_defined && is_on_kink(*equations_, features_) && step_off_edges(*equations_, box_, false, point_)) {
    load(Output::linearisation, point_).run_with_strong_zeros();
    evaluator.read(states(), entries(jacobian_.values));
    jacobian_.values = jacobian_.values.unaryExpr(&limit_of_slope);
    return jacobian_.values.allFinite();
  }
  if (evaluator.read(states(), entries(jacobian_.values)) && is_defined) return true;
  if (!is_defined) return extend_linearly();
  evaluator.run_with_strong_zeros();
  evaluator.read(0, entries(residuals_));
  return evaluator.read(states(), entries(jacobian_.values)) || take_infinite_slopes();
}

/// A state that is all but 0 can be put below it by a step or by rounding, where a fractional power has no value.
/// Within that trace the rates go on along their tangents.
bool VectorField::extend_linearly() {
  const Index n = states();
  const Vector y = point_;
  const auto is_trace = y.head(n).array() < 0 && y.head(n).array() > -tolerance::singular * floor().head(n).array();
  if (!is_trace.any()) return false;
  Vector at_zero = y;
  at_zero.head(n) = is_trace.select(0.0, y.head(n));
  if (!linearise(at_zero) || jacobian_.values.cwiseAbs().maxCoeff() > steep) return false;
  residuals_ += jacobian_.times(Vector(y - at_zero));
  point_ = y;
  return true;
}

/// The slopes that are not finite on an edge, as that of x^0.7 at 0, keep the proportions that they have just inside.
bool VectorField::take_infinite_slopes() {
  constexpr double unbounded = 1e6;
  Vector inside = point_, slopes(jacobian_.values.size());
  if (pattern().sums > 0 || !step_off_edges(*equations_, box_, true, inside)) return false;
  measure();
  Evaluator& evaluator = load(Output::linearisation, inside);
  evaluator.run_with_strong_zeros();
  if (!evaluator.read(states(), entries(slopes))) return false;
  for (Index j = 0; j < unknowns(); ++j) {
    const auto column = Eigen::seq(pattern().starts[j], pattern().starts[j + 1] - 1);
    const Eigen::ArrayXd here = jacobian_.values(column), there = here.isFinite().select(0.0, slopes(column).array());
    if (here.allFinite()) continue;
    const double largest = there.abs().maxCoeff();
    const double factor = largest > 0 && (here.isInf().any() || largest > unbounded) ? infinite_slope / largest : 1;
    // So steep a slope would let Newton's method rest on the edge, whatever the rate there.
    if (factor != 1 && j < states() && std::abs(residuals_[j]) > 16 * epsilon * magnitudes_[j]) return false;
    jacobian_.values(column) = here.isFinite().select(here, factor * there);
    jacobian_.magnitudes(column) = here.isFinite().select(jacobian_.magnitudes(column).array(), factor * there.abs());
  }
  return true;
}

bool VectorField::linearise_each(const Matrix& points, Matrix& values) {
  const Index size = states() + jacobian_.values.size();
  values.resize(size + features_.size(), points.cols());
  if (!batch_) batch_.emplace(load(Output::linearisation, start_));
  for (Index first = 0; first < points.cols(); first += Batch::lanes) {
    const Index count = std::min<Index>(Batch::lanes, points.cols() - first);
    for (Index i = 0; i < unknowns(); ++i) {
      for (Index k = 0; k < count; ++k) batch_->input(i)[k] = points(i, first + k);
    }
    batch_->run(count);
    for (Index i = 0; i < values.rows(); ++i) {
      for (Index k = 0; k < count; ++k) values(i, first + k) = batch_->output(i)[k];
    }
    // A slope at a kink or at a power of 0 is a limit, which takes the care of linearise().
    for (Index k = 0; k < count; ++k) {
      bool is_plain = std::isfinite(values.col(first + k).head(size).sum());
      for (Index i = 0; i < features_.size(); ++i) is_plain &= batch_->output(size + i)[k] != 0;
      if (is_plain) continue;
      if (!linearise(points.col(first + k))) return false;
      values.col(first + k) << residuals_, jacobian_.values, features_;
    }
  }
  return true;
}

void VectorField::measure() {
  if (std::exchange(measured_, true)) return;
  Evaluator& evaluator = *evaluators_[static_cast<std::size_t>(Output::linearisation)];
  evaluator.measure();
  evaluator.read_magnitudes(0, entries(magnitudes_));
  evaluator.read_magnitudes(states(), entries(jacobian_.magnitudes));
}

const Jacobian& VectorField::measured_jacobian() {
  measure();
  return jacobian_;
}

const Vector& VectorField::magnitudes() {
  measure();
  return magnitudes_;
}

Vector VectorField::rounding(Random& random) {
  return magnitudes().unaryExpr([&](double size) { return epsilon * size * random.signed_size(); });
}

std::vector<double> VectorField::node_values(const Vector& y) const {
  std::vector<Expr> inputs = members(equations_->model().parameters, &Parameter::symbol);
  std::vector<double> values = parameters_;
  inputs.insert(inputs.end(), equations_->unknowns().begin(), equations_->unknowns().end());
  values.insert(values.end(), y.begin(), y.begin() + unknowns());
  return evaluate_all(equations_->graph(), inputs, values);
}

double VectorField::backward_error() {
  measure();
  double largest = 0;
  for (Index i = 0; i < states(); ++i) {
    if (!std::isfinite(residuals_[i])) return infinity;
    if (residuals_[i] != 0) largest = std::max(largest, std::abs(residuals_[i]) / magnitudes_[i]);
  }
  return largest;
}

Linearisation VectorField::measured() {
  measure();
  return {point_, residuals_, magnitudes_, jacobian_, box_};
}

Vector VectorField::row_scale(const Vector& scale, double if_none) {
  Vector rows = measured_jacobian().magnitudes_times(scale) + magnitudes_;
  // Along a curve on which x and p stay 0, p x vanishes with its slopes; a step in both still changes it.
  for (Index p = states(); pattern().parameters > 1 && p < std::min(unknowns(), scale.size()); ++p) {
    if (!(std::abs(point_[p]) < near_zero * scale[p])) continue;
    const Vector mixed = second(Vector(scale.head(states())), Vector(scale[p] * Vector::Unit(p + 1, p))).cwiseAbs();
    if (mixed.allFinite()) rows += mixed;
  }
  return (rows.array() > 0).select(rows, if_none);
}

Vector VectorField::derivative(std::span<const Vector* const> directions) {
  const auto output = static_cast<Output>(static_cast<std::size_t>(Output::second) + directions.size() - 2);
  Evaluator& evaluator = load(output, point_);
  double* input = evaluator.inputs();
  for (const Vector* direction : directions) {
    input += unknowns();
    std::fill(std::copy_n(direction->data(), std::min(direction->size(), unknowns()), input), input + unknowns(), 0.0);
  }
  Vector values(states());
  evaluator.run();
  if (!evaluator.read(0, entries(values))) {
    evaluator.run_with_strong_zeros();
    evaluator.read(0, entries(values));
  }
  return values;
}

Vector VectorField::second(const Vector& u, const Vector& v) { return derivative(std::array{&u, &v}); }

Vector VectorField::third(const Vector& u, const Vector& v, const Vector& w) {
  return derivative(std::array{&u, &v, &w});
}

// The sum over each choice of the real or the imaginary part of each direction.
ComplexVector VectorField::derivative(std::span<const ComplexVector* const> directions) {
  constexpr std::size_t most = 5;
  std::array<std::array<Vector, 2>, most> parts;
  unsigned is_real = 0;
  for (std::size_t k = 0; k < directions.size(); ++k) {
    parts[k] = {directions[k]->real(), directions[k]->imag()};
    if (parts[k][1].isZero(0)) is_real |= 1U << k;
  }
  ComplexVector sum = ComplexVector::Zero(states());
  std::array<const Vector*, most> chosen{};
  for (unsigned choice = 0; choice < 1U << directions.size(); ++choice) {
    if ((choice & is_real) != 0) continue;
    for (std::size_t k = 0; k < directions.size(); ++k) chosen[k] = &parts[k][choice >> k & 1U];
    const Vector term = derivative(std::span(chosen).first(directions.size()));
    const int quarter_turns = std::popcount(choice);
    const double sign = quarter_turns % 4 < 2 ? 1 : -1;
    if (quarter_turns % 2 == 0) {
      sum.real() += sign * term;
    } else {
      sum.imag() += sign * term;
    }
  }
  return sum;
}

ComplexVector VectorField::second(const ComplexVector& u, const ComplexVector& v) {
  return derivative(std::array{&u, &v});
}

ComplexVector VectorField::third(const ComplexVector& u, const ComplexVector& v, const ComplexVector& w) {
  return derivative(std::array{&u, &v, &w});
}

}  // namespace bifold
