#pragma once

#include <span>
#include <string_view>

#include "bifold/results/study/request.hpp"

namespace bifold {

// The written forms of a request's options. Each throws InputError for a wrong form; run() judges the meaning.

/// P=LO:HI or P=LO:HI:log
[[nodiscard]] Range parse_range(std::string_view written);

/// Refuses a range that is empty, or that double precision cannot walk.
void check_range(const Range& range);

[[nodiscard]] long parse_count(std::string_view word);

/// P=VALUE
[[nodiscard]] Mark parse_mark(std::string_view written);

/// NAME=VALUE
[[nodiscard]] Setting parse_setting(std::string_view written);

[[nodiscard]] std::string_view name_of(Command command);
/// Throws InputError, with a suggestion.
[[nodiscard]] Command parse_command(std::string_view name);

/// An option of a request: `--name WORD` on the command line, and the key `name` in an analysis file.
struct RequestOption {
  const char* name;
  const char* form;  ///< Of its word; empty for a switch, which takes none.
  bool repeats;
  unsigned commands;  ///< A bit for each Command that takes it.
  const char* help;
  void (*apply)(Request&, std::string_view word);
  /// The word of each use that would give the request what it has.
  std::vector<std::string> (*words)(const Request&);

  [[nodiscard]] bool belongs_to(Command command) const {
    return (commands >> static_cast<unsigned>(command) & 1U) != 0;
  }
  [[nodiscard]] bool is_switch() const { return *form == '\0'; }
};

[[nodiscard]] std::span<const RequestOption> request_options();

/// The words that give this request's options on the command line.
[[nodiscard]] std::vector<std::string> written_options(const Request& request);

}  // namespace bifold
