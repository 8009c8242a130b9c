#include "cli/console.hpp"

#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <csignal>
#include <cstdio>
#include <ctime>
#include <string>

namespace bifold::cli {
namespace {

constexpr std::int64_t quiet_milliseconds = 1000, refresh_milliseconds = 100;
/// `timeout` signals a program and then its whole group. Signals so close together count as one.
constexpr std::int64_t echo_milliseconds = 100;
constexpr std::int64_t never = -1;

std::atomic<std::int64_t> interrupted_at = never;

/// Unlike the clocks of <chrono>, this may be read in a signal handler.
std::int64_t milliseconds() {
  timespec now{};
  clock_gettime(CLOCK_MONOTONIC, &now);
  return std::int64_t{now.tv_sec} * 1000 + now.tv_nsec / 1'000'000;
}

void on_interrupt(int number) {
  const std::int64_t now = milliseconds();
  std::int64_t first = never;
  if (interrupted_at.compare_exchange_strong(first, now) || now - first < echo_milliseconds) return;
  std::signal(number, SIG_DFL);
  std::raise(number);
}

std::size_t terminal_columns() {
  winsize size{};
  return ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0 ? size.ws_col : 80;
}

/// A job in the background must not write over what its user is typing.
bool is_in_background() {
  const pid_t foreground = tcgetpgrp(STDERR_FILENO);
  return foreground > 0 && foreground != getpgrp();
}

}  // namespace

void catch_interrupts() {
  for (const int number : {SIGINT, SIGTERM}) {
    struct sigaction action{};
    // A script's background jobs start with SIGINT ignored, and are meant to stay so.
    if (sigaction(number, nullptr, &action) != 0 || action.sa_handler == SIG_IGN) continue;
    action.sa_handler = on_interrupt;
    action.sa_flags = SA_RESTART;
    sigaction(number, &action, nullptr);
  }
}

Console::Console() : is_terminal_(isatty(STDERR_FILENO) != 0), due_milliseconds_(milliseconds() + quiet_milliseconds) {}

Console::~Console() {
  if (shown_columns_ == 0 || is_in_background()) return;
  if (wants_stop()) shown_columns_ += 2;  // the terminal's own "^C"
  overwrite("");
  std::fputc('\r', stderr);
}

bool Console::wants_stop() { return interrupted_at.load(std::memory_order_relaxed) != never; }

bool Console::wants_progress() {
  if (!is_terminal_) return false;
  const std::int64_t now = milliseconds();
  std::int64_t due = due_milliseconds_;
  return now >= due && due_milliseconds_.compare_exchange_strong(due, now + refresh_milliseconds);
}

void Console::show_progress(std::string_view line) {
  const std::scoped_lock lock(writing_);
  if (!is_in_background()) overwrite(line);
}

/// The line is cut before it would wrap, as a carriage return goes back only to the start of the last row.
void Console::overwrite(std::string_view line) {
  const std::size_t room = terminal_columns() - 1;
  std::string output = "\r";
  std::size_t columns = 0;
  for (const char byte : line) {
    const bool starts_character = (static_cast<unsigned char>(byte) & 0xC0U) != 0x80U;
    if (starts_character && columns == room) break;
    columns += starts_character ? 1 : 0;
    output += byte;
  }
  shown_columns_ = std::clamp(shown_columns_, columns, room);
  output.append(shown_columns_ - columns, ' ');
  std::fputs(output.c_str(), stderr);
}

}  // namespace bifold::cli
