#pragma once

#include <string_view>

namespace bifold {

/// Hears how far the numerics have come, and can end them early. One that serves several threads is called by each.
class Observer {
 public:
  virtual ~Observer() = default;
  /// Asked at every step. Once true it must stay so. The run then gives what it has found, as a partial result.
  virtual bool wants_stop() { return false; }
  /// Asked at every step, so that a line is worded only if it will be shown.
  virtual bool wants_progress() { return false; }
  /// `line` is such as "branch 2: 57 points, L = 1.25".
  virtual void show_progress(std::string_view /*line*/) {}
};

/// While this lives, the observer attends whatever runs on this thread. A new thread starts with none.
class Observing {
 public:
  explicit Observing(Observer* observer);
  ~Observing();
  Observing(const Observing&) = delete;
  Observing& operator=(const Observing&) = delete;

 private:
  Observer* outer_;
};

/// That of this thread, or null.
[[nodiscard]] Observer* current_observer();

[[nodiscard]] bool must_stop();

/// `line()` words the progress, and is seldom called.
template <typename Line>
void report_progress(const Line& line) {
  Observer* observer = current_observer();
  if (observer != nullptr && observer->wants_progress()) observer->show_progress(line());
}

}  // namespace bifold
