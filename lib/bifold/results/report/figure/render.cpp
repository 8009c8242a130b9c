#include "bifold/results/report/figure/render.hpp"

#include <spawn.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdio>
#include <memory>
#include <system_error>

#include "bifold/core/support/files.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/results/report/figure/lettering.hpp"
#include "bifold/results/report/figure/script.hpp"
#include "bifold/support/error.hpp"

extern char** environ;  // NOLINT(readability-redundant-declaration): only some systems declare it.

namespace bifold::figure {
namespace {

constexpr std::string_view script_heading = "# A figure by bifold.";

using File = std::unique_ptr<std::FILE, int (*)(std::FILE*)>;

[[noreturn]] void cannot_draw(const std::string& path, const std::string& cause) {
  throw InputError(text("cannot draw '{}': {}", path, cause));
}

Format format_of(const std::string& path) {
  const std::string extension = lowercase_extension(path);
  if (extension == ".svg") return Format::svg;
  if (extension == ".pdf") return Format::pdf;
  if (extension == ".png") return Format::png;
  cannot_draw(path, "the name of a figure ends in .svg, .pdf or .png");
}

std::string contents(std::FILE* file) {
  std::rewind(file);  // NOLINT(bugprone-unsafe-functions): an ordinary file can always be rewound.
  std::string bytes;
  std::array<char, 1 << 14> buffer{};
  while (const std::size_t count = std::fread(buffer.data(), 1, buffer.size(), file))
    bytes.append(buffer.data(), count);
  return bytes;
}

bool is_foreign_script(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode) || status.st_size == 0) return false;
  const File file(std::fopen(path.c_str(), "rb"), std::fclose);
  return !file || !contents(file.get()).starts_with(script_heading);
}

/// Starts gnuplot, without a shell or the user's start-up file. Returns 0 or an errno.
int start_gnuplot(const std::array<File, 3>& streams, pid_t& process) {
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  for (int stream = 0; stream < 3; ++stream)
    posix_spawn_file_actions_adddup2(&actions, fileno(streams[stream].get()), stream);
  // As a named file, the script stops at its first error.
  std::array<std::string, 3> words{"gnuplot", "--default-settings", "/dev/stdin"};
  const std::array<char*, 4> arguments{words[0].data(), words[1].data(), words[2].data(), nullptr};
  const int error = posix_spawnp(&process, arguments[0], &actions, nullptr, arguments.data(), environ);
  posix_spawn_file_actions_destroy(&actions);
  return error;
}

/// What gnuplot writes to standard output. Its streams are nameless files, which unlike pipes cannot block.
std::string run_gnuplot(const std::string& script, const std::string& path) {
  const auto nameless = [] { return File(std::tmpfile(), std::fclose); };
  const std::array streams{nameless(), nameless(), nameless()};
  const auto& [input, output, messages] = streams;
  if (!input || !output || !messages || std::fwrite(script.data(), 1, script.size(), input.get()) != script.size() ||
      std::fseek(input.get(), 0, SEEK_SET) != 0) {
    cannot_draw(path, "no temporary file can be written: " + std::generic_category().message(errno));
  }
  pid_t process = 0;
  if (const int error = start_gnuplot(streams, process); error != 0) {
    cannot_draw(path, error == ENOENT ? "gnuplot is not on the PATH; install it (on Debian: apt install gnuplot-nox)"
                                      : "gnuplot does not start: " + std::generic_category().message(error));
  }
  int status = 0;
  while (waitpid(process, &status, 0) < 0 && errno == EINTR) {
  }
  std::string bytes = contents(output.get());
  if (status != 0 || bytes.empty()) {
    cannot_draw(path, "gnuplot failed (5.4 or later is needed, with cairo for PDF and PNG): " +
                          printable(contents(messages.get())));
  }
  return bytes;
}

/// gnuplot opens a group at each change of pen, and leaves most of them empty.
std::string without_empty_groups(std::string_view svg) {
  constexpr std::string_view empty_end = "\">\n</g>\n";
  std::string kept;
  for (std::size_t end = svg.find(empty_end); end != std::string_view::npos; end = svg.find(empty_end)) {
    const std::size_t line = svg.rfind('\n', end) + 1, next = end + empty_end.size();
    kept += svg.substr(0, svg.substr(line).starts_with("<g fill=") ? line : next);
    svg.remove_prefix(next);
  }
  return kept.append(svg);
}

}  // namespace

void write_chart(const Chart& chart, const std::string& path) {
  const Format format = format_of(path);
  check_writable(path);
  const std::string script_path = path.substr(0, path.rfind('.')) + ".gp";
  if (is_foreign_script(script_path)) {
    cannot_draw(
        path, text("its script would replace '{}', which bifold did not write; move that or name the figure otherwise",
                   script_path));
  }
  // No path enters the script, where gnuplot could take it for a command.
  const std::string script =
      text("{} To restyle it, edit a copy of this script and run: gnuplot COPY.gp > FIGURE{}\n{}", script_heading,
           lowercase_extension(path), gnuplot_script(lay_out(chart), format));
  write_file(script_path, script);
  const std::string picture = run_gnuplot(script, path);
  write_file(path, format == Format::svg ? without_empty_groups(picture) : picture);
}

}  // namespace bifold::figure
