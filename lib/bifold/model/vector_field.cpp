#include "bifold/model/vector_field.hpp"

#include <bit>

#include "bifold/core/linear/sparse_spectrum.hpp"
#include "bifold/core/support/text.hpp"

namespace bifold {
namespace {

/// With more states than this, steps are dear, and the small features of a model are left to its eigenvalues to
/// announce.
constexpr Index many_states = 16;

/// If a kink runs along an edge of the domain on which y lies, as in max(0, I), moves y inwards by a trace: only the
/// slopes of that side count. Infected states are never negative, whatever their domain.
bool step_off_kink(const Equations& equations, const Vector& features, const Box& box, Vector& y) {
  constexpr double trace = 1e-150;
  bool is_on_kink = false, has_moved = false;
  for (Index k = 0; k < features.size(); ++k) {
    is_on_kink |= features[k] == 0 && equations.features()[k].kind == Feature::Kind::side;
  }
  for (Index i = 0; is_on_kink && i < equations.pattern().states; ++i) {
    const bool is_lowest = y[i] == box.lower[i] || (y[i] == 0 && equations.model().states[i].infected);
    if (!is_lowest && y[i] != box.upper[i]) continue;
    y[i] += (is_lowest ? 1 : -1) * std::max(trace, epsilon * std::abs(y[i]));
    has_moved = true;
  }
  return has_moved;
}

/// What a slope tends to as that trace vanishes.
double limit_of_slope(double slope) {
  constexpr double extreme = 1e60;
  return std::abs(slope) < 1 / extreme ? 0 : std::abs(slope) > extreme ? slope * infinity : slope;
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
    if (general[n + k] == 0) general[n + k] = spans_[k].at(0.618);
  }
  sizes_ = natural_sizes(equations, parameters_, general, spans_);
  choose_floors();
}

void VectorField::choose_floors() {
  const Index n = states();
  floor_ = (0.01 * sizes_.typical).cwiseMin((0.1 * sizes_.least).cwiseMax(1e-6 * sizes_.typical));
  if (n > many_states) floor_ = 0.25 * sizes_.typical.cwiseProduct(sizes_.least).cwiseSqrt();
  for (Index k = 0; k < std::ssize(spans_); ++k) {
    const Span& span = spans_[k];
    const double nearest_to_zero = std::max({span.lower, -span.upper, 0.0});
    floor_[n + k] =
        span.logarithmic ? 0.5 * nearest_to_zero : std::min(floor_[n + k], 0.25 * (span.upper - span.lower));
  }
  // An array counts as one unknown, by its root mean square, and so do many plain states.
  const auto plain = static_cast<double>((sizes_.elements.head(n).array() == 1).count());
  weight_ =
      sizes_.elements.unaryExpr([&](double count) { return std::sqrt(count > 1 ? count : std::max(1.0, plain / 4)); });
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
    const double margin = slack * std::max(std::abs(y[i]), floor_[i]);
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
  if (is_defined && step_off_kink(*equations_, features_, box_, point_)) {
    load(Output::linearisation, point_).run_with_strong_zeros();
    evaluator.read(states(), entries(jacobian_.values));
    jacobian_.values = jacobian_.values.unaryExpr(&limit_of_slope);
    return jacobian_.values.allFinite();
  }
  if (evaluator.read(states(), entries(jacobian_.values)) || !is_defined) return is_defined;
  evaluator.run_with_strong_zeros();
  return evaluator.read(states(), entries(jacobian_.values));
}

bool VectorField::linearise_each(const Matrix& points, Matrix& values) {
  const Index size = states() + jacobian_.values.size();
  values.resize(size, points.cols());
  if (!batch_) batch_.emplace(load(Output::linearisation, start_));
  for (Index first = 0; first < points.cols(); first += Batch::lanes) {
    const Index count = std::min<Index>(Batch::lanes, points.cols() - first);
    for (Index i = 0; i < unknowns(); ++i) {
      for (Index k = 0; k < count; ++k) batch_->input(i)[k] = points(i, first + k);
    }
    batch_->run(count);
    for (Index i = 0; i < size; ++i) {
      for (Index k = 0; k < count; ++k) values(i, first + k) = batch_->output(i)[k];
    }
    // A slope at a kink or at a power of 0 is a limit, which takes the care of linearise().
    for (Index k = 0; k < count; ++k) {
      bool is_plain = std::isfinite(values.col(first + k).sum());
      for (Index i = 0; i < features_.size(); ++i) is_plain &= batch_->output(size + i)[k] != 0;
      if (is_plain) continue;
      if (!linearise(points.col(first + k))) return false;
      values.col(first + k) << residuals_, jacobian_.values;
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

double VectorField::backward_error() {
  measure();
  double largest = 0;
  for (Index i = 0; i < states(); ++i) {
    if (!std::isfinite(residuals_[i])) return infinity;
    if (residuals_[i] != 0) largest = std::max(largest, std::abs(residuals_[i]) / magnitudes_[i]);
  }
  return largest;
}

bool VectorField::at_rounding_level() {
  Vector here;
  scale(here);

  // Where a slope vanishes, as at a branch point, a trace of its terms takes its place.
  const Vector slopes = jacobian_.values.cwiseAbs() + 1e-11 * jacobian_.magnitudes;
  const Vector noise = magnitudes_ + jacobian_.product(slopes, here.cwiseQuotient(weight_));
  return (residuals_.array().abs() <= 64 * epsilon * noise.array()).all();
}

// An unknown's scale is its size. Near 0 it is instead the change that would alter some equation by the size of that
// equation's terms: a voltage of 0 mV is not a small voltage, but a prevalence of 1e-9 is a small prevalence.
void VectorField::scale(Vector& scale) {
  measure();
  const Index n = states();
  scale.resize(unknowns());
  for (Index j = 0; j < n; ++j) {
    double felt = sizes_.typical[j];
    bool is_switched_off = pattern().starts[j] < pattern().starts[j + 1] && pattern().sums == 0;
    for (int k = pattern().starts[j]; k < pattern().starts[j + 1]; ++k) {
      const double terms = magnitudes_[pattern().rows[k]], slope = jacobian_.magnitudes[k];
      if (terms < 2 * felt * slope) felt = terms / (2 * slope);
      is_switched_off &= slope == 0;
    }
    scale[j] = std::max({std::abs(point_[j]), is_switched_off ? 0 : felt, floor_[j]}) * weight_[j];
  }
  for (Index j = n; j < unknowns(); ++j) {
    const double quarter_span = 0.25 * (box_.upper[j] - box_.lower[j]);
    scale[j] = std::min(std::max(std::abs(point_[j]), felt_floor(j)), quarter_span);
  }
}

// Where a state multiplies a parameter by something huge, as in p exp(x), values far below its floor still matter.
double VectorField::felt_floor(Index parameter) {
  constexpr double margin = 1e4;
  double floor = floor_[parameter];
  for (int k = pattern().starts[parameter]; k < pattern().starts[parameter + 1]; ++k) {
    const Index row = pattern().rows[k];
    const double slope = jacobian_.magnitudes[k];
    if (!(margin * magnitudes_[row] < floor * slope)) continue;
    const double usual = usual_magnitudes()[row];
    if (usual > 0) floor = std::min(floor, margin * std::max(magnitudes_[row], usual) / slope);
  }
  return floor;
}

bool VectorField::hides_terms() {
  const auto usual = usual_magnitudes().array();
  return (usual > 0 && magnitudes().array() > 1e10 * usual && residuals_.array().abs() > 1e-4 * usual).any();
}

/// Of the residuals, with every unknown at its typical size.
const Vector& VectorField::usual_magnitudes() {
  if (usual_magnitudes_.size() > 0) return usual_magnitudes_;
  Evaluator& evaluator = load(Output::residuals, sizes_.typical.cwiseMax(box_.lower).cwiseMin(box_.upper));
  evaluator.run();
  evaluator.measure();
  usual_magnitudes_.resize(states());
  evaluator.read_magnitudes(0, entries(usual_magnitudes_));
  return usual_magnitudes_;
}

Vector VectorField::row_scale(const Vector& scale, double if_none) {
  Vector rows = measured_jacobian().magnitudes_times(scale) + magnitudes_;
  // Along a curve on which x and p stay 0, p x vanishes with its slopes; a step in both still changes it.
  for (Index p = states(); pattern().parameters > 1 && p < std::min(unknowns(), scale.size()); ++p) {
    if (!(std::abs(point_[p]) < 1e-2 * scale[p])) continue;
    const Vector mixed = second(Vector(scale.head(states())), Vector(scale[p] * Vector::Unit(p + 1, p))).cwiseAbs();
    if (mixed.allFinite()) rows += mixed;
  }
  return (rows.array() > 0).select(rows, if_none);
}

void VectorField::spectrum(Spectrum& spectrum, double error) {
  if (!pattern().is_large) return whole_spectrum(spectrum, error);
  if (!sparse_spectrum_) sparse_spectrum_ = std::make_shared<SparseSpectrum>(pattern());
  Vector sizes;
  scale(sizes);
  sparse_spectrum_->compute(jacobian_, sizes.cwiseQuotient(weight_), error, spectrum);
}

void VectorField::whole_spectrum(Spectrum& spectrum, double error) {
  constexpr Index most_states = 400;
  if (pattern().is_large && (states() > most_states || pattern().sums > 0)) return this->spectrum(spectrum, error);
  dense_spectrum_.compute(measured_jacobian(), 16 * epsilon + error, spectrum);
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
