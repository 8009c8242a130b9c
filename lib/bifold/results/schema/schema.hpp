#pragma once

#include <array>
#include <span>

#include "bifold/results/schema/result.hpp"

// The one description of the tables and columns of a Result, for whatever writes, checks, prints, compares or judges
// one. Lists are words between spaces. A name that ends in '/' stands for a group of columns.

namespace bifold {

struct ColumnSchema {
  enum class Type {
    real,
    count,
    truth,
    text,
    list,       ///< An array of reals, filled up with NaN.
    complex,    ///< Two such lists, GROUP/real and GROUP/imag.
    enclosure,  ///< One end of an interval that is proved to hold the value.
  };
  /// What it says of its row, and so how two rows are compared.
  enum class Role {
    incidental,  ///< It depends on the steps, the order or a normalisation.
    identity,    ///< Rows are paired only if this is the same.
    position,    ///< Rows are paired, and found on curves, by these.
    stability,   ///< Compared exactly.
    spectrum,    ///< Compared as a set of complex numbers.
    value,
  };
  /// Where the error of its numbers comes from.
  enum class Error {
    none,      ///< They are exact, or given.
    row,       ///< The row's relative error, times their size.
    recorded,  ///< The column `error` holds it. Of a group, that is the first member's, and the others have the row's.
    orbit,     ///< The mesh of the periodic orbit.
  };

  std::string_view name;
  Type type = Type::real;
  Role role = Role::value;
  Error error = Error::none;
  bool is_promised = false;  ///< Readers count on it, so JSON has null where it has no value.
  std::string_view words;    ///< What a text can be, if it is one of a few.
  std::string_view only_in;  ///< The tables in which this entry holds in place of the general one.
};

struct TableSchema {
  /// How the relative error of a row is found.
  struct Accuracy {
    enum class Record {
      relative,   ///< The column `error` is that.
      parameter,  ///< It is the absolute error of the first parameter,
      r0,         ///< or of R0.
      run,        ///< The attribute `error` of the trajectory holds for all rows.
    };
    Record record = Record::relative;
    double least = 1e-12;    ///< No record counts as smaller: it is an estimate, which may be small by chance.
    double assumed = least;  ///< Without a record, as in the files of release 1.
  };

  std::string_view name;
  std::array<std::string_view, 2> columns;  ///< All that it may have.
  std::string_view required;                ///< Those without which it cannot be read.
  std::string_view
      counter;  ///< Of a group NAME/1, NAME/2, ...: the column that numbers its members when they are joined.
  Accuracy accuracy;
  bool has_one_row = false;
  bool is_compared = true;  ///< Not if it follows from other tables, or depends on a mesh.
  bool is_printed = true;   ///< Not if it is too long for a report.

  [[nodiscard]] bool has(std::string_view column) const;
};

[[nodiscard]] std::span<const TableSchema> table_schemas();

/// Of a table such as "points" or "branches/2". One that is not known has no name and no columns.
[[nodiscard]] const TableSchema& table_schema(std::string_view table);

/// Of a column such as "stable" or "states/x", in general or in one table. One that is not known has no name.
[[nodiscard]] const ColumnSchema& column_schema(std::string_view column, std::string_view table = {});

/// The first table or column, as "points/period", that the schema does not give it; empty if there is none.
[[nodiscard]] std::string undescribed(const Result& result);

[[nodiscard]] bool lists(std::string_view words, std::string_view word);

/// Takes the first word off a list.
std::string_view take_word(std::string_view& words);

}  // namespace bifold
