#include "bifold/api/result.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "bifold/api/data.hpp"
#include "bifold/core/support/files.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/dynamics/diagram/diagram.hpp"
#include "bifold/results/report/figure.hpp"
#include "bifold/results/report/json.hpp"
#include "bifold/results/report/summary.hpp"
#include "bifold/results/store/store.hpp"
#include "bifold/support/error.hpp"

namespace bifold::api {
namespace {

using Names = std::vector<std::string>;

[[noreturn]] void refuse(std::string_view absence, std::string_view name, const Names& known) {
  constexpr std::size_t most_listed = 30;
  std::string hint = did_you_mean(name, known);
  if (hint.empty() && !known.empty() && known.size() <= most_listed) hint = "; it has " + join(known, ", ");
  throw InputError(text("{} '{}'{}", absence, name, hint));
}

Series named_series(const bifold::Table& table, std::string_view name) {
  const auto groups = {"states", "disease_free", "parameters", "quantities"};
  for (const char* group : groups) {
    if (const auto found = table.series(group, name)) return *found;
  }
  Names known;
  for (const char* group : groups) {
    for (const Series& series : table.series(group)) known.push_back(series.name());
  }
  if (table.find(name) != nullptr) {
    throw InputError(text("'{}' is a column, not a name in the model; ask by number(), numbers() or text()", name));
  }
  refuse(text("the table '{}' has no state, parameter or quantity", table.name), name, known);
}

const Column& column_of(const bifold::Table& table, std::string_view name) {
  if (const Column* column = table.find(name)) return *column;
  Names known;
  for (const Column& column : table.columns) known.push_back(column.name);
  refuse(text("the table '{}' has no column", table.name), name, known);
}

Series column_series(const bifold::Table& table, std::string_view name) {
  if (const std::size_t slash = name.find('/'); slash != std::string_view::npos) {
    if (const auto found = table.series(name.substr(0, slash), name.substr(slash + 1))) return *found;
  }
  const Column& column = column_of(table, name);
  if (column.is_text) throw InputError(text("the column '{}' holds texts; ask by text()", name));
  if (!column.extents.empty()) throw InputError(text("the column '{0}' is an array; name an element, as {0}[1]", name));
  return {&column, 0};
}

std::vector<double> all_rows(const bifold::Table& table, const Series& series) {
  std::vector<double> values(table.rows);
  for (std::size_t row = 0; row < table.rows; ++row) values[row] = series[row];
  return values;
}

std::vector<std::complex<double>> complex_row(const bifold::Table& table, const std::string& group, std::size_t row) {
  const Column &real = column_of(table, group + "/real"), &imag = column_of(table, group + "/imag");
  std::vector<std::complex<double>> values;
  for (std::size_t k = 0; k < std::min(real.width(), imag.width()); ++k) {
    if (!std::isnan(real.at(row, k))) values.emplace_back(real.at(row, k), imag.at(row, k));
  }
  return values;
}

/// A run that did not look for orbits must not seem to have found none.
void check_cycles(const bifold::Result& result) {
  if (std::ranges::count(result.attributes.get<Names>("options"), "--cycles") > 0) return;
  throw InputError("this result has no periodic orbits; ask a diagram for them with the option cycles()");
}

/// A mistyped kind must not look like one that the diagram lacks.
void check_kind(std::string_view kind) {
  Names kinds;
  for (int k = 0; k <= static_cast<int>(PointKind::torus); ++k) kinds.emplace_back(name_of(static_cast<PointKind>(k)));
  if (std::ranges::count(kinds, kind) == 0) refuse("bifold has no kind of special point", kind, kinds);
}

}  // namespace

double Row::operator[](std::string_view name) const { return named_series(data_->table, name)[row_]; }

double Row::number(std::string_view column) const { return column_series(data_->table, column)[row_]; }

std::string Row::text(std::string_view column) const {
  const Column& found = column_of(data_->table, column);
  if (!found.is_text) throw InputError(bifold::text("the column '{}' holds numbers; ask by number()", column));
  return found.texts[row_];
}

std::vector<double> Row::states() const {
  std::vector<double> values;
  for (const char* group : {"states", "disease_free"}) {
    for (const Series& state : data_->table.series(group)) values.push_back(state[row_]);
  }
  if (values.empty()) throw InputError(bifold::text("the table '{}' has no states", data_->table.name));
  return values;
}

Stability Row::stability() const {
  const double stable = number("stable");
  if (std::isnan(stable)) return Stability::undecided;
  return stable != 0 ? Stability::stable : Stability::unstable;
}

std::vector<std::complex<double>> Row::eigenvalues() const { return complex_row(data_->table, "eigenvalues", row_); }

std::vector<std::complex<double>> Row::multipliers() const { return complex_row(data_->table, "multipliers", row_); }

std::size_t Table::size() const { return data_->table.rows; }

std::vector<Row> Table::rows() const {
  std::vector<Row> all;
  all.reserve(size());
  for (std::size_t row = 0; row < size(); ++row) all.push_back({data_, row});
  return all;
}

Names Table::column_names() const {
  Names names;
  for (const Column& column : data_->table.columns) names.push_back(column.name);
  return names;
}

std::vector<double> Table::operator[](std::string_view name) const {
  return all_rows(data_->table, named_series(data_->table, name));
}

std::vector<double> Table::numbers(std::string_view column) const {
  return all_rows(data_->table, column_series(data_->table, column));
}

Result Result::load(const std::string& path) {
  return Result(std::make_shared<const detail::ResultData>(detail::ResultData{read_result(path)}));
}

void Result::save(const std::string& path) const {
  if (const std::string extension = lowercase_extension(path); extension != ".h5" && extension != ".hdf5") {
    throw InputError(text("cannot write '{}': the name of a stored result must end in .h5 or .hdf5", path));
  }
  write_result(data_->result, path);
}

void Result::draw(const std::string& path, const Figure& figure) const {
  write_figure(data_->result,
               {.x = figure.x, .y = figure.y, .log_x = figure.log_x, .log_y = figure.log_y, .title = figure.title},
               path);
}

bool Result::partial() const { return data_->result.partial(); }

Names Result::notes() const { return data_->result.attributes.get<Names>("notes"); }

Names Result::warnings() const { return data_->result.attributes.get<Names>("warnings"); }

std::string Result::summary() const { return text_report(data_->result); }

std::string Result::json() const { return json_report(data_->result); }

std::vector<Row> Result::points(std::string_view kind) const {
  std::vector<Row> found = points();
  std::erase_if(found, [kind](const Row& point) { return point.kind() != kind; });
  if (found.empty()) check_kind(kind);
  return found;
}

std::vector<Table> Result::branches() const {
  if (const std::string& command = data_->result.command(); command != "diagram") {
    throw InputError(text("only a diagram has branches; this is a result of {}", command));
  }
  return group("branches");
}

std::vector<Table> Result::cycles() const {
  check_cycles(data_->result);
  return group("cycles");
}

std::vector<Table> Result::marked_orbits() const {
  check_cycles(data_->result);
  return group("orbits_at");
}

std::vector<Table> Result::group(std::string_view name) const {
  std::vector<Table> all;
  for (const bifold::Table* member : data_->result.group(name)) all.push_back(table(member->name));
  return all;
}

double Result::r0() const {
  if (data_->result.command() == "r0" && data_->result.find("r0") == nullptr) {
    return std::numeric_limits<double>::quiet_NaN();
  }
  const std::vector<double> values = table("r0").numbers("r0");
  return values.empty() ? std::numeric_limits<double>::quiet_NaN() : values.front();
}

Names Result::table_names() const {
  Names names;
  for (const bifold::Table& one : data_->result.tables) names.push_back(one.name);
  return names;
}

Table Result::table(std::string_view name) const {
  const bifold::Table* found = data_->result.find(name);
  if (found == nullptr) refuse(text("this result of {} has no table", data_->result.command()), name, table_names());
  return Table(std::make_shared<const detail::TableData>(detail::TableData{data_, *found}));
}

}  // namespace bifold::api
