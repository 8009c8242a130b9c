#include "bifold/workflows/sweep/parameter_sets.hpp"

#include <algorithm>
#include <array>
#include <optional>
#include <set>

#include "bifold/core/support/csv.hpp"
#include "bifold/core/support/spelling.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/support/error.hpp"

namespace bifold::sweeping {
namespace {

using Cells = std::vector<std::string>;

constexpr int most_rows_above_header = 100;
/// Columns that only number the rows.
constexpr auto counters = std::to_array<std::string_view>({"", "#", "id", "ID", "index", "row", "sample"});
constexpr auto total_labels =
    std::to_array<std::string_view>({"Total", "total", "TOTAL", "Totals", "Sum", "sum", "SUM"});

class Reader {
 public:
  Reader(const std::string& path, std::span<const std::string> known) : path_(path), known_(known) {
    for (const std::string& name : known) canonical_.insert(canonical_name(name));
  }

  ParameterSets read(std::string_view csv) && {
    find_header(csv);
    const Cells header = rows_.cells;
    const std::size_t header_line = rows_.line;
    std::vector<bool> is_used;
    for (const std::string& name : header) {
      is_used.push_back(is_known(name));
      if (is_used.back()) sets_.names.push_back(name);
      if (!is_used.back() && !is_counter(name)) {
        sets_.warnings.push_back(text("{}: the column '{}' is no name of the model, and is left out", path_, name));
      }
    }
    while (rows_.next()) {
      if (rows_.cells[0].starts_with("# ")) continue;
      if (rows_.cells.size() > header.size()) {
        refuse(rows_.line, text("the row has {} cells, but the header {}; with decimal commas, separate cells by ';'",
                                rows_.cells.size(), header.size()));
      }
      rows_.cells.resize(header.size());
      for (std::size_t c = 0; c < header.size(); ++c) {
        if (is_used[c]) {
          sets_.numbers.push_back(number(rows_.cells[c], header[c]));
        } else if (std::ranges::count(total_labels, rows_.cells[c]) > 0) {
          refuse(rows_.line, text("the row '{}' seems to add up the others; remove or rename it", rows_.cells[c]));
        } else if (!is_counter(header[c]) && number_in(rows_.cells[c])) {
          refuse(header_line, text("'{}' is no parameter or state of the model{}", header[c], remedy(header[c])));
        }
      }
    }
    if (sets_.numbers.empty()) refuse(header_line, "there is no row of numbers below the header");
    check_marks(header.size());
    return std::move(sets_);
  }

 private:
  [[noreturn]] void refuse(std::size_t line, const std::string& cause) const {
    throw InputError(text("{}:{}: {}", path_, line, cause));
  }
  [[nodiscard]] bool is_known(const std::string& name) const { return canonical_.contains(canonical_name(name)); }
  static bool is_counter(const std::string& name) { return std::ranges::count(counters, name) > 0; }
  [[nodiscard]] std::string remedy(const std::string& name) const {
    const std::string hint = did_you_mean(name, known_);
    return hint.empty() ? "; rename or remove the column" : hint;
  }

  /// A title may have a name in it too, but numbers follow the header. A single column keeps its decimal commas.
  void find_header(std::string_view csv) {
    long best = 0;
    for (const char separator : {';', '\t', ','}) {
      CsvRows rows{csv, separator};
      for (int row = 0; row <= most_rows_above_header && rows.next(); ++row) {
        const long names = std::ranges::count_if(rows.cells, [&](const std::string& cell) { return is_known(cell); });
        if (names == 0) continue;
        CsvRows below = rows;
        const bool has_numbers = below.next() && std::ranges::any_of(below.cells, [](const auto& cell) {
                                   return number_in(cell).has_value();
                                 });
        if (const long score = 2 * names + (has_numbers ? 1 : 0); score > best) {
          best = score;
          rows_ = rows;
        }
      }
    }
    if (best > 0) return;
    refuse(1, "no row names a parameter or a state of the model; head each column with one, in the model's capitals");
  }

  double number(const std::string& cell, const std::string& name) {
    if (cell.empty()) refuse(rows_.line, text("the value of '{}' is missing; fill it in, or remove the row", name));
    const std::optional<double> value = number_in(cell);
    if (!value) refuse(rows_.line, text("'{}' under '{}' is not a number; write one as 0.25 or 2.5e-1", cell, name));
    if (const std::size_t place = cell.find_first_of(",."); place != std::string::npos) {
      Mark& mark = cell[place] == ',' ? comma_ : point_;
      if (mark.line == 0) mark = {rows_.line, cell};
      mark.is_decimal = mark.is_decimal || !may_group_thousands(cell);
    }
    return *value;
  }

  /// A mark that might set off thousands is not guessed at.
  void check_marks(std::size_t columns) const {
    const bool has_semicolons = rows_.separator == ';' && columns > 1;
    const bool is_comma_unclear = comma_.line > 0 && !comma_.is_decimal && (!has_semicolons || point_.line > 0);
    const bool is_point_unclear = point_.line > 0 && !point_.is_decimal && comma_.line > 0;
    if (!is_comma_unclear && !is_point_unclear) return;
    const Mark& mark = is_comma_unclear ? comma_ : point_;
    refuse(mark.line, text("in '{}' the mark may set off decimals or thousands; write decimal points throughout, and "
                           "no marks of thousands",
                           mark.cell));
  }

  /// Where a comma or a point first stands in a number.
  struct Mark {
    std::size_t line = 0;
    std::string cell;
    bool is_decimal = false;
  };

  const std::string& path_;
  std::span<const std::string> known_;
  std::set<std::string> canonical_;
  CsvRows rows_;
  Mark comma_, point_;
  ParameterSets sets_;
};

}  // namespace

ParameterSets parse_parameter_sets(std::string_view csv, const std::string& path, std::span<const std::string> known) {
  return Reader(path, known).read(csv);
}

}  // namespace bifold::sweeping
