#pragma once

#include <memory>
#include <optional>

#include "bifold/model/model.hpp"
#include "bifold/results/schema/result.hpp"
#include "bifold/workflows/claims/estimate.hpp"

// What a result's rows do not hold but lead to: how an equilibrium moves, and the equilibria between two rows.

namespace bifold::claims {

/// The equilibria near those of a result, as one parameter changes.
class Nearby {
 public:
  /// The parameters have the values of this row, and otherwise those of the run.
  Nearby(const Model& model, const Result& result, const Table& table, std::size_t row, std::string_view parameter);
  Nearby(const Nearby&) = delete;
  Nearby& operator=(const Nearby&) = delete;
  ~Nearby();

  /// dx/dp = -J⁻¹ dF/dp for each state, at the row given first, whose states have this error. Empty where J is
  /// singular.
  [[nodiscard]] std::vector<Estimate> response(double relative_error);

  /// A table of one row: the equilibrium at a fractional row number of the branch. None if it cannot be computed.
  [[nodiscard]] std::optional<Table> between(double row);

 private:
  struct Work;
  std::unique_ptr<Work> work_;
};

}  // namespace bifold::claims
