#pragma once

#include <memory>

#include "bifold/results/schema/result.hpp"
#include "bifold/results/study/request.hpp"

namespace bifold {

class Epidemic;
class Equations;
class Piecewise;
class VectorField;

/// The parts of a result that its reader can do without, and that are then not worked out.
struct Omissions {
  bool description = false;  ///< All attributes but `partial`, `notes` and `search`.
  bool branches = false;
  bool intervals = false;
  bool regions = false;
  bool cycles = false;  ///< The tables of the families, but not that of the marked orbits.
  bool orbits = false;  ///< All time courses of periodic orbits.
};

/// A request compiled against its model, to be run at any number of parameter values. Threads may share it.
class Study {
 public:
  /// `assigned` are the parameters that run() will be given. The model must outlive this. Throws InputError.
  Study(const Model& model, Request request, std::span<const std::size_t> assigned = {});

  /// Throws InputError for values at which the model means nothing.
  [[nodiscard]] Result run(std::span<const Assignment> assignments = {}, const Omissions& omitted = {}) const;

 private:
  void add_diagram(VectorField& field, std::span<const Assignment> assignments, const Omissions& omitted,
                   Result& result) const;
  void adopt(Model changed);
  void adapt_model(std::span<const double> fixed);

  const Model *given_, *model_;
  std::shared_ptr<const Model> adapted_;  ///< What `model_` points to, if the request needs it changed.
  std::vector<std::string> angles_;       ///< The states that were confined to one turn.
  Request request_;
  std::shared_ptr<const Equations> equations_;
  std::shared_ptr<const Equations> slice_;  ///< In the first of two varied parameters alone.
  std::shared_ptr<const Epidemic> epidemic_;
  std::shared_ptr<const Piecewise> piecewise_;
};

/// Reads the request's model and computes. Throws InputError for a bad model or request.
[[nodiscard]] Result run(const Request& request);

/// The same on a model that is already read, with its overrides applied.
[[nodiscard]] Result run(const Model& model, const Request& request);

}  // namespace bifold
