#pragma once

#include <optional>

#include "bifold/core/expression/batch.hpp"
#include "bifold/core/support/random.hpp"
#include "bifold/model/scales.hpp"

namespace bifold {

/// Equations at given parameter values, with the working memory to evaluate them. One for each thread.
class VectorField {
 public:
  /// `spans` has one entry for each varied parameter, or none if they are held at their values.
  VectorField(const Equations& equations, std::vector<double> parameters, std::vector<Span> spans = {});

  [[nodiscard]] const Equations& equations() const { return *equations_; }
  [[nodiscard]] const Pattern& pattern() const { return equations_->pattern(); }
  [[nodiscard]] Index states() const { return pattern().states; }
  [[nodiscard]] Index unknowns() const { return pattern().states + pattern().parameters; }
  [[nodiscard]] const std::vector<double>& parameters() const { return parameters_; }
  [[nodiscard]] const std::vector<Span>& spans() const { return spans_; }
  [[nodiscard]] const NaturalSizes& sizes() const { return scales_.sizes; }
  /// For each unknown, the size below which nothing new happens.
  [[nodiscard]] const Vector& floor() const { return scales_.floor; }

  [[nodiscard]] const Scales& scales() const { return scales_; }
  /// The initial state, with each varied parameter at its set value, or the nearer end of its span.
  [[nodiscard]] const Vector& start() const { return start_; }
  /// Sets the states of y to the initial ones for its parameters.
  void initialise(Vector& y);
  /// The states' domain at the parameters of y, and the parameters' spans.
  [[nodiscard]] const Box& box(const Vector& y);
  /// Moves the box's edge from 0, where that parameter's span ends, to `edge`.
  void stop_short_of_zero(Index parameter, double edge);
  /// Whether y lies in the box, or no further from it than `slack` times its size.
  [[nodiscard]] bool contains(const Vector& y, double slack = 0);

  [[nodiscard]] const std::string& name(Index unknown) const;
  /// "p = 0.5, x = 1.2", for messages.
  [[nodiscard]] std::string describe(const Vector& y) const;

  /// These return false if a value is not finite. A slope that is infinite on an edge is given as `infinite_slope`.
  bool residuals(const Vector& y, Vector& values);
  bool linearise(const Vector& y);
  /// At each column of `points`: gives a column with the residuals, the Jacobian's entries and the features.
  bool linearise_each(const Matrix& points, Matrix& values);
  void quantities(const Vector& y, std::span<double> values);

  // At the point of the last linearise():
  [[nodiscard]] const Vector& point() const { return point_; }
  [[nodiscard]] const Vector& residuals() const { return residuals_; }
  [[nodiscard]] const Jacobian& jacobian() const { return jacobian_; }
  [[nodiscard]] const Vector& features() const { return features_; }
  /// The Jacobian with its magnitudes, and the residuals' magnitudes.
  [[nodiscard]] const Jacobian& measured_jacobian();
  [[nodiscard]] const Vector& magnitudes();
  /// What rounding in the rates might leave of the residuals, with random signs.
  [[nodiscard]] Vector rounding(Random& random);
  /// The value of every node of the equations' graph at y.
  [[nodiscard]] std::vector<double> node_values(const Vector& y) const;
  /// The largest residual relative to its magnitude: near epsilon at an equilibrium, in any units.
  [[nodiscard]] double backward_error();
  /// What Scales says of this point.
  [[nodiscard]] bool at_rounding_level() { return scales_.at_rounding_level(measured()); }
  [[nodiscard]] bool hides_terms() { return scales_.hides_terms(measured()); }
  void scale(Vector& scale) { scales_.at(measured(), scale); }
  /// The change of each residual over such a length.
  [[nodiscard]] Vector row_scale(const Vector& scale, double if_none = 1);
  /// F_yy[u, v] and F_yyy[u, v, w]; a direction that is shorter than y is padded with zeros.
  [[nodiscard]] Vector second(const Vector& u, const Vector& v);
  [[nodiscard]] Vector third(const Vector& u, const Vector& v, const Vector& w);
  [[nodiscard]] ComplexVector second(const ComplexVector& u, const ComplexVector& v);
  [[nodiscard]] ComplexVector third(const ComplexVector& u, const ComplexVector& v, const ComplexVector& w);
  /// The same to any order from 2 to 5.
  [[nodiscard]] ComplexVector derivative(std::span<const ComplexVector* const> directions);

 private:
  using Output = Equations::Output;

  Evaluator& load(Output output, const Vector& y);
  Vector derivative(std::span<const Vector* const> directions);
  bool take_infinite_slopes();
  bool extend_linearly();
  void measure();
  [[nodiscard]] Linearisation measured();

  const Equations* equations_;
  std::vector<double> parameters_, fixed_;
  std::vector<Span> spans_;
  std::array<std::optional<Evaluator>, Equations::output_count> evaluators_;
  std::optional<Batch> batch_;
  Vector start_;
  Box box_;
  Scales scales_;

  Vector point_, residuals_, magnitudes_, features_;
  Jacobian jacobian_;
  bool measured_ = false;
};

}  // namespace bifold
