#pragma once

#include <optional>

#include "bifold/dynamics/simulation/piecewise.hpp"

namespace bifold {

/// The events of one run: which conditions hold, and which resets are waiting. A point is y = (x, t).
class Agenda {
 public:
  /// Times less than `instant` apart are not told apart by the run.
  Agenda(const Piecewise& piecewise, std::span<const double> parameters, double instant);

  /// Takes the truth of each condition at y, which a reset has just led to or else the flow.
  void notice(std::span<const double> truths, const Vector& y, bool after_reset);
  /// When the next reset is due; infinite if none is waiting.
  [[nodiscard]] double next_time() const;
  /// Makes the resets of one event that is due, and gives its number. Throws InputError for an endless cascade.
  std::optional<std::size_t> fire(Vector& y);

  /// Why the run cannot go on, if it cannot.
  [[nodiscard]] const std::string& failure() const { return failure_; }

 private:
  struct Watch {
    std::size_t first = 0;  ///< Of its formulas among the effects.
    std::vector<Index> targets;
    bool holds = false;
    bool is_rearmed = false;  ///< A reset has made its condition false.
    double triggered = -infinity;
    int rapid = 0;  ///< Triggers in a row that came within an instant of the one before.
  };
  struct Due {
    std::size_t event = 0;
    double time = 0;
    std::vector<double> early;  ///< Its formulas when it was triggered.
  };

  void evaluate(const Vector& y);
  [[nodiscard]] std::vector<double> formulas(std::size_t event) const;
  void trigger(std::size_t event, const Vector& y, bool after_reset);

  const Model& model_;
  Evaluator effects_;
  double instant_;
  std::vector<Watch> watches_;
  std::vector<Due> waiting_;
  double fired_at_ = -infinity;
  std::size_t cascade_ = 0;  ///< Events that have fired at that time.
  std::string failure_;
};

}  // namespace bifold
