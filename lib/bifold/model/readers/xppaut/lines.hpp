#pragma once

#include <deque>
#include <optional>

#include "bifold/model/readers/xppaut/excerpt.hpp"

namespace bifold::xppaut {

struct Line {
  Excerpt code;            ///< In lower case, trimmed, and never empty.
  Excerpt comment;         ///< What follows a '#'.
  bool has_range = false;  ///< It is one of those that a line with [1..n] stands for.
};

/// The statements of a file, with continued lines joined and arrays written out. They are read on demand, as anything
/// may follow `done`. Throws InputError.
class Lines {
 public:
  explicit Lines(Messages& messages) : messages_(messages) {}

  [[nodiscard]] std::optional<Line> next();

 private:
  struct Range {
    long first = 0, last = 0;
    std::size_t open = 0, close = 0;  ///< The places of its brackets.
  };

  [[nodiscard]] Excerpt physical_line();
  [[nodiscard]] Excerpt joined_line();
  [[nodiscard]] std::optional<Line> uncommented_line();
  [[nodiscard]] std::optional<Range> find_range(const Excerpt& code) const;
  [[nodiscard]] std::vector<Line> block(const Line& head);
  void repeat(const std::vector<Line>& lines, const Range& range);
  [[nodiscard]] Excerpt with_indices(const Excerpt& code, std::optional<long> j);
  [[nodiscard]] long index_value(const Excerpt& code, std::size_t open, std::size_t close, std::optional<long> j);

  Messages& messages_;
  std::size_t position_ = 0;
  std::size_t written_ = 0;  ///< The characters that arrays have made.
  std::deque<Line> pending_;
};

}  // namespace bifold::xppaut
