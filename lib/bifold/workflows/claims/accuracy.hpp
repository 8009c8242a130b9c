#pragma once

#include "bifold/results/schema/result.hpp"
#include "bifold/results/study/request.hpp"
#include "bifold/workflows/claims/estimate.hpp"

namespace bifold::claims {

/// A row of a result. Its numbers come with the errors that it records, or else with those that the schema assumes.
struct Row {
  const Request* request = nullptr;
  const Result* result = nullptr;
  const Table* table = nullptr;
  std::size_t row = 0;
  bool doubtful = false;  ///< It may not belong to the points that it is listed with.

  [[nodiscard]] double relative_error() const;
  [[nodiscard]] Estimate estimate(double value) const { return {value, relative_error() * std::abs(value)}; }
  /// Of a periodic orbit, its greatest value.
  [[nodiscard]] Estimate state(std::string_view name) const;
  /// None unless it is varied.
  [[nodiscard]] std::optional<Estimate> parameter(std::string_view name) const;
  /// `part` is the column of real or imaginary parts. NaN if there are not so many.
  [[nodiscard]] Estimate eigenvalue(std::string_view part, std::size_t index) const;
  /// "a = 0.5, x = 1.2"
  [[nodiscard]] std::string describe() const;
};

}  // namespace bifold::claims
