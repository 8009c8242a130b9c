#pragma once

#include <complex>
#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bifold::api {

// Results, tables and rows share data that never change: each is cheap to copy, keeps the data alive, and may be read
// by several threads. A name that is not there throws InputError. docs/reference/results.md lists the tables and
// columns.

namespace detail {
struct ResultData;
struct TableData;
}  // namespace detail

/// `undecided` where an eigenvalue lies on the imaginary axis, as at a special point.
enum class Stability { stable, unstable, undecided };

/// An equilibrium, a special point, a point of a branch, a time of a trajectory, or any other row of a table.
class Row {
 public:
  /// A state, a varied parameter or a `let`, by its name in the model: "x", "u[3]".
  [[nodiscard]] double operator[](std::string_view name) const;
  /// By the name of the column: "error", "frequency", "elasticities/beta". NaN means "none" or "undecided".
  [[nodiscard]] double number(std::string_view column) const;
  [[nodiscard]] std::string text(std::string_view column) const;

  /// "fold", "branch", "hopf", ...
  [[nodiscard]] std::string kind() const { return text("kind"); }
  /// In the order of the model's equations.
  [[nodiscard]] std::vector<double> states() const;
  [[nodiscard]] Stability stability() const;
  /// In descending order of real part; of a large model only some.
  [[nodiscard]] std::vector<std::complex<double>> eigenvalues() const;
  /// Of a periodic orbit, the largest first and without the trivial one; none where they cannot be trusted.
  [[nodiscard]] std::vector<std::complex<double>> multipliers() const;

 private:
  friend class Table;
  Row(std::shared_ptr<const detail::TableData> data, std::size_t row) : data_(std::move(data)), row_(row) {}

  std::shared_ptr<const detail::TableData> data_;
  std::size_t row_;
};

class Table {
 public:
  [[nodiscard]] std::size_t size() const;
  [[nodiscard]] std::vector<Row> rows() const;
  [[nodiscard]] std::vector<std::string> column_names() const;

  /// As of a Row, for all rows.
  [[nodiscard]] std::vector<double> operator[](std::string_view name) const;
  [[nodiscard]] std::vector<double> numbers(std::string_view column) const;

 private:
  friend class Result;
  explicit Table(std::shared_ptr<const detail::TableData> data) : data_(std::move(data)) {}

  std::shared_ptr<const detail::TableData> data_;
};

/// Whatever is left empty is chosen from the result.
struct Figure {
  std::string x{};
  std::vector<std::string> y{};  ///< One panel each.
  std::optional<bool> log_x{};
  std::optional<bool> log_y{};
  std::string title{};
};

class Result {
 public:
  /// Reads a stored result, from the library or from the program.
  [[nodiscard]] static Result load(const std::string& path);
  /// Writes a .h5 file, whole or not at all.
  void save(const std::string& path) const;
  /// Draws a .svg, .pdf or .png file with gnuplot.
  void draw(const std::string& path, const Figure& figure = {}) const;

  /// The numerics could not finish, so something may be missing; notes() says why.
  [[nodiscard]] bool partial() const;
  [[nodiscard]] std::vector<std::string> notes() const;
  /// Doubts about the model.
  [[nodiscard]] std::vector<std::string> warnings() const;
  /// What the program prints, without and with --json.
  [[nodiscard]] std::string summary() const;
  [[nodiscard]] std::string json() const;

  [[nodiscard]] std::vector<Row> equilibria() const { return table("equilibria").rows(); }
  /// The special points of a diagram, in ascending order of the parameter; all of them, or those of one kind.
  [[nodiscard]] std::vector<Row> points() const { return table("points").rows(); }
  [[nodiscard]] std::vector<Row> points(std::string_view kind) const;
  [[nodiscard]] std::vector<Table> branches() const;
  /// The families of periodic orbits, with a row for each orbit: number("period"), number("max/x").
  [[nodiscard]] std::vector<Table> cycles() const;
  /// The orbits at the marked values, and the time course of each, in the same order.
  [[nodiscard]] std::vector<Row> marked_cycles() const { return table("cycles_at").rows(); }
  [[nodiscard]] std::vector<Table> marked_orbits() const;
  [[nodiscard]] double r0() const;
  [[nodiscard]] Table trajectory() const { return table("trajectory"); }

  [[nodiscard]] std::vector<std::string> table_names() const;
  [[nodiscard]] Table table(std::string_view name) const;

 private:
  friend class Model;
  explicit Result(std::shared_ptr<const detail::ResultData> data) : data_(std::move(data)) {}

  [[nodiscard]] std::vector<Table> group(std::string_view name) const;

  std::shared_ptr<const detail::ResultData> data_;
};

}  // namespace bifold::api
