#pragma once

#include <atomic>
#include <cstdint>
#include <mutex>

#include "bifold/core/support/progress.hpp"

namespace bifold::cli {

/// From now on SIGINT or SIGTERM only makes a Console stop the numerics. A second one ends the program.
void catch_interrupts();

/// Observes this thread, and any other that is given it. Where standard error is a terminal, it keeps one line of
/// progress there from the first second on, and wipes it at the end.
class Console final : public Observer {
 public:
  Console();
  ~Console() override;

  bool wants_stop() override;
  bool wants_progress() override;
  void show_progress(std::string_view line) override;

 private:
  void overwrite(std::string_view line);

  bool is_terminal_;
  std::atomic<std::int64_t> due_milliseconds_;
  std::mutex writing_;
  std::size_t shown_columns_ = 0;
  Observing observing_{this};
};

}  // namespace bifold::cli
