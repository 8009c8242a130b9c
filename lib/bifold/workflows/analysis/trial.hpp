#pragma once

#include <map>

#include "bifold/results/study/run.hpp"
#include "bifold/workflows/analysis/box.hpp"
#include "bifold/workflows/analysis/runs.hpp"
#include "bifold/workflows/claims/query.hpp"

namespace bifold::analysis {

/// A claim with its box, its premise, and the runs that it may speak of: its own, the named ones, and those that give
/// their R0. Throws InputError.
class Trial {
 public:
  Trial(const Entry& claim, Runs& runs);

  [[nodiscard]] const Entry& claim() const { return claim_; }
  [[nodiscard]] const Run& own() const { return *involved_[0]; }
  [[nodiscard]] const std::vector<Subject>& subjects() const { return subjects_; }
  /// The same with a run of `info` first, for what needs the parameters alone.
  [[nodiscard]] const std::vector<Subject>& plain_subjects() const { return plain_subjects_; }
  [[nodiscard]] const std::vector<BoxSide>& box() const { return box_; }
  [[nodiscard]] const std::optional<Query>& premise() const { return premise_; }
  [[nodiscard]] bool wants_proof() const { return wants_proof_; }
  /// How many points inside the box are to be tried.
  [[nodiscard]] std::size_t trials() const;

  /// The places of the sides that change this subject.
  [[nodiscard]] std::vector<std::size_t> sides_of(const Subject& subject) const;

  /// For each subject, its result if one of the queries uses it: at the set values, or at a point of the box. They last
  /// until the next call.
  [[nodiscard]] std::vector<const Result*> results(std::span<const Query* const> queries,
                                                   const BoxPoint* point = nullptr);
  [[nodiscard]] const Result& result(const Subject& subject, const BoxPoint* point);
  /// Whether the premise is surely true there.
  [[nodiscard]] bool admits(const BoxPoint* point);
  /// The claim's own run at a point, with its proofs.
  [[nodiscard]] const Run* proving_run(const BoxPoint& point);

 private:
  /// One run at any point of a box. Parameters are assigned to a compiled study; initial values need the model read
  /// again.
  struct SampledRun {
    Request request;
    std::vector<std::size_t> sides, parameters;
    std::optional<Study> study;
    Result result;
  };

  void involve(Run& run, std::string name, std::size_t origin);
  void read_sides(const Entry& for_all);
  [[nodiscard]] std::size_t place_of(const Subject& subject) const;

  const Entry& claim_;
  Runs& runs_;
  std::vector<Run*> involved_;
  std::vector<std::size_t>
      origins_;  ///< Of each: 0 if it comes from the claim's own run, and k from the k-th named one.
  std::vector<Subject> subjects_, plain_subjects_;
  std::vector<BoxSide> box_;
  std::optional<Query> premise_;
  bool wants_proof_ = false;
  std::map<std::size_t, SampledRun> sampled_;
};

/// All the texts of a claim's expressions, one after the other.
[[nodiscard]] std::string expressions_of(const Entry& claim);

}  // namespace bifold::analysis
