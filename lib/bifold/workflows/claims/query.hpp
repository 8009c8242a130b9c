#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "bifold/dynamics/proof/interval.hpp"
#include "bifold/model/readers/source.hpp"
#include "bifold/results/schema/result.hpp"
#include "bifold/results/study/request.hpp"
#include "bifold/workflows/claims/estimate.hpp"

namespace bifold {

namespace claims {
struct Program;
}

/// A run that a query may speak of. Its model and request must outlive the query.
struct Subject {
  std::string name;
  const Model* model = nullptr;
  const Request* request = nullptr;
  bool is_swept = false;          ///< Its result is a table of samples, of which a query cannot speak.
  std::optional<std::size_t> r0;  ///< The subject that gives its R0, if it has one and is not a run of r0 itself.
};

struct Answer : Estimate {
  bool missing = false;  ///< It needs a point that the result does not have. The value is then NaN.
  bool sampled = false;  ///< It rests on a finite number of the points of a branch or a trajectory.
  std::string remark;    ///< What is missing, or why there is no number.
  std::string witness;   ///< If explained: the point at which an `all` fails.
  std::string compared;  ///< If explained: the numbers in its comparisons, as "2 == 2; 0.5 < 1".
};

/// What follows from the proofs in a result, and from nothing else.
struct Certainty {
  Interval bounds = Interval::empty();  ///< Exactly 1 or 0 for a condition. Empty if nothing follows.
  std::string compared;                 ///< The enclosures in its comparisons, as "[2, inf] == 0".
};

/// An expression of the claim language (docs/reference/claims.md), checked once and then evaluated on any number of
/// results. Threads may share it.
class Query {
 public:
  /// `subjects` starts with the run that the query is about; the others can be named as `runs.NAME`.
  /// `at` gives a point, such as "fold[1]", at which states may go by their bare names. Throws InputError.
  Query(const Source& source, std::span<const Subject> subjects, const std::optional<Source>& at = {});
  Query(const Source& source, const Model& model, const Request& request);

  [[nodiscard]] const claims::Program& program() const { return *program_; }
  [[nodiscard]] bool is_condition() const;
  [[nodiscard]] bool uses(std::size_t subject) const;
  /// Whether it looks at the rows of this table, or group of tables.
  [[nodiscard]] bool reads(std::string_view table) const;

  /// One result for each subject; those that it does not use may be null. Whether they are partial is left to the
  /// caller.
  [[nodiscard]] Answer evaluate(std::span<const Result* const> results, bool explain = false) const;
  [[nodiscard]] Answer evaluate(const Result& result) const;
  /// The same in interval arithmetic. The results must be those of the subjects' own parameter values.
  [[nodiscard]] Certainty certify(std::span<const Result* const> results) const;

 private:
  std::shared_ptr<const claims::Program> program_;
};

}  // namespace bifold
