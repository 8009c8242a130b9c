#pragma once

#include <array>
#include <memory>
#include <mutex>

#include "bifold/core/expression/tape.hpp"
#include "bifold/core/linear/jacobian.hpp"
#include "bifold/model/features.hpp"
#include "bifold/model/totals.hpp"

namespace bifold {

/// Up to here dense matrices are affordable in a search and for orbits, and the Jacobian has no shared sums.
constexpr Index most_dense_states = 150;

/// Which linear algebra to use. Tests force one, to compare the two.
enum class Algebra { automatic, dense, sparse };

/// A model compiled for analysis: M x' = F(x, p), where p are the varied parameters and the unknowns are y = (x, p).
/// Each conserved total replaces one equation by 0 = total(x) - total(init). Threads may share it.
class Equations {
 public:
  struct Options {
    std::vector<std::size_t> varied;  ///< Places in Model::parameters.
    std::vector<std::size_t> free;    ///< Parameters for any value of which the totals must hold.
    /// For trajectories: every equation is kept, and time is one more unknown after the parameters.
    bool in_time = false;
    Algebra algebra = Algebra::automatic;
  };

  /// What can be evaluated. The inputs are y, then the directions.
  enum class Output {
    residuals,      ///< F
    linearisation,  ///< F, the Jacobian's entries, the features
    second,         ///< F_yy[u, v]
    third,          ///< F_yyy[u, v, w]
    fourth,
    fifth,
    quantities,
    setting,  ///< The initial values, the lower bounds, the upper bounds
  };

  static constexpr std::size_t output_count = 8;

  /// Throws InputError if equilibria are asked of a model that depends on time. The model must outlive this.
  Equations(const Model& model, std::span<const double> parameters, Options options);

  [[nodiscard]] const Model& model() const { return *model_; }
  [[nodiscard]] const std::vector<std::size_t>& varied() const { return options_.varied; }
  [[nodiscard]] const Pattern& pattern() const { return pattern_; }
  [[nodiscard]] const std::vector<Total>& totals() const { return totals_; }
  [[nodiscard]] const std::vector<Feature>& features() const { return features_; }
  /// The model's graph with the residuals and the totals' coefficients added.
  [[nodiscard]] const Graph& graph() const { return graph_; }
  [[nodiscard]] const std::vector<Expr>& unknowns() const { return unknowns_; }
  [[nodiscard]] const std::vector<Expr>& residuals() const { return residuals_; }
  [[nodiscard]] bool has_moving_bounds() const { return has_moving_bounds_; }
  [[nodiscard]] bool uses(std::size_t unknown) const;

  /// Compiled when first asked for.
  [[nodiscard]] const Tape& tape(Output output) const;
  /// The tapes' fixed inputs, and their values out of those of all parameters.
  [[nodiscard]] const std::vector<Expr>& fixed_inputs() const { return fixed_; }
  [[nodiscard]] std::vector<double> fixed_values(std::span<const double> parameters) const;

 private:
  void impose_totals(std::span<const double> parameters);
  void compile_linearisation();
  void choose_algebra();
  [[nodiscard]] std::unique_ptr<Tape> compile(Output output) const;

  const Model* model_;
  Options options_;
  Graph graph_;
  std::vector<Expr> unknowns_, fixed_, residuals_;
  std::vector<std::size_t> fixed_parameters_;
  std::vector<Total> totals_;
  std::vector<Feature> features_;
  Pattern pattern_;
  bool has_moving_bounds_ = false;
  mutable std::mutex compiling_;
  mutable std::array<std::unique_ptr<Tape>, output_count> tapes_;
};

}  // namespace bifold
