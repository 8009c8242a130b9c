#pragma once

#include <functional>
#include <limits>
#include <map>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

#include "bifold/api/result.hpp"
#include "bifold/api/traced.hpp"

namespace bifold::api {

/// The options of a command, as on the command line. They are checked when they are used.
class Options {
 public:
  /// Any option, by its name without the dashes: with("infected", "E,I"), or for a switch with("from-init").
  Options& with(std::string name, std::string word = "");

  Options& set(std::string_view name, double value);
  Options& vary(std::string_view parameter, double lower, double upper);
  Options& vary_log(std::string_view parameter, double lower, double upper);
  Options& at(std::string_view parameter, double value);
  Options& until(double time);
  Options& cycles() { return with("cycles"); }

  [[nodiscard]] const std::vector<std::pair<std::string, std::string>>& words() const { return words_; }

 private:
  std::vector<std::pair<std::string, std::string>> words_;
};

struct State {
  std::string name;
  double initial = 0;
  double lower = -std::numeric_limits<double>::infinity();
  double upper = std::numeric_limits<double>::infinity();
};

struct Parameter {
  std::string name;
  double value = 0;
};

/// A system of ODEs. It never changes, so threads may share it. Bad input throws InputError.
/// The options that a model is made with (`set`, `let`, `domain`, `infected`, `hold`) come before those of each run.
class Model {
 public:
  /// In the format that the extension names: .model, .ode, .xml or .sbml.
  [[nodiscard]] static Model from_file(const std::string& path, const Options& options = {});

  /// `name` stands for the file's in messages, and its extension chooses the format.
  [[nodiscard]] static Model from_text(std::string text, const Options& options = {}, std::string name = "<text>");

  /// Calls rates(x, p, dx), or rates(x, p, dx, t), once, with TracedVectors; it must set every dx.
  template <typename Rates>
  [[nodiscard]] static Model from_function(const std::vector<State>& states, const std::vector<Parameter>& parameters,
                                           Rates&& rates, const Options& options = {}) {
    const auto call = [&rates](const TracedVector& x, const TracedVector& p, TracedVector& dx, const Traced& t) {
      if constexpr (std::is_invocable_v<Rates&, decltype(x), decltype(p), decltype(dx), decltype(t)>) {
        rates(x, p, dx, t);
      } else {
        rates(x, p, dx);
      }
    };
    return trace(states, parameters, call, options);
  }

  /// What results store. Of a function, it is the text of a .model file.
  [[nodiscard]] const std::string& text() const { return text_; }

  [[nodiscard]] Result equilibria(const Options& options = {}) const { return run("equilibria", options); }
  [[nodiscard]] Result diagram(const Options& options) const { return run("diagram", options); }
  [[nodiscard]] Result r0(const Options& options = {}) const { return run("r0", options); }
  [[nodiscard]] Result derive(const Options& options = {}) const { return run("derive", options); }
  [[nodiscard]] Result simulate(const Options& options) const { return run("simulate", options); }
  /// Any command that makes one result of one model, by its name.
  [[nodiscard]] Result run(std::string_view command, const Options& options = {}) const;

 private:
  using Function = std::function<void(const TracedVector&, const TracedVector&, TracedVector&, const Traced&)>;

  Model() = default;
  static Model trace(const std::vector<State>& states, const std::vector<Parameter>& parameters, const Function& rates,
                     const Options& options);

  std::string text_, name_;
  std::map<std::string, std::string> data_;  ///< The files of its tables.
  Options options_;
};

/// Such as "0.1.0".
[[nodiscard]] std::string_view version();

/// Where bifold_sbml.so and the other modules are, as an absolute path. Call it before any thread uses the library.
void set_module_folder(const std::string& folder);

}  // namespace bifold::api
