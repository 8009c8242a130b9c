#include "bifold/core/support/files.hpp"

#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

#include <atomic>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <memory>
#include <optional>
#include <system_error>

#include "bifold/core/support/text.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

[[noreturn]] void refuse(const std::string& path, const std::string& cause) {
  throw InputError(text("cannot write '{}': {}", path, cause));
}

std::string describe(int error) { return std::generic_category().message(error); }

/// With its final slash.
std::string folder_of(const std::string& path) {
  const std::size_t slash = path.rfind('/');
  return slash == std::string::npos ? "./" : path.substr(0, slash + 1);
}

struct Target {
  std::string path;                   ///< With links resolved.
  std::optional<mode_t> permissions;  ///< Of the file that is there already.
};

Target writable_target(const std::string& path) {
  if (path.empty()) refuse(path, "the name is empty");
  Target target{path};
  if (struct stat status{}; stat(path.c_str(), &status) == 0) {
    if (S_ISDIR(status.st_mode)) refuse(path, "it is a folder; give the name of a file");
    if (!S_ISREG(status.st_mode)) refuse(path, "it is not an ordinary file");
    if (access(path.c_str(), W_OK) != 0) refuse(path, describe(errno));
    const std::unique_ptr<char, void (*)(void*)> resolved(realpath(path.c_str(), nullptr), std::free);
    if (resolved) target.path = resolved.get();
    target.permissions = status.st_mode & 0777U;
  } else if (errno != ENOENT) {
    refuse(path, describe(errno));
  }
  const std::string folder = folder_of(target.path);
  if (access(folder.c_str(), W_OK | X_OK) != 0) {
    const int error = errno;
    refuse(path, error == ENOENT ? text("there is no folder '{}'; create it first", folder) : describe(error));
  }
  return target;
}

/// Opens a file that did not exist, and gives its name. Returns -1 with errno set on failure.
int create_temporary(const std::string& folder, std::string& name) {
  static std::atomic<unsigned> counter;
  constexpr int attempts = 100;
  int file = -1;
  for (int attempt = 0; attempt < attempts; ++attempt) {
    name = text("{}.bifold-{}-{}.tmp", folder, getpid(), counter++);
    file = open(name.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
    if (file >= 0 || errno != EEXIST) break;
  }
  return file;
}

/// Puts off the signals that end a program, so that none leaves a temporary file behind.
class SignalsHeld {
 public:
  SignalsHeld() {
    sigset_t ending;
    sigemptyset(&ending);
    for (const int number : {SIGINT, SIGTERM, SIGHUP}) sigaddset(&ending, number);
    pthread_sigmask(SIG_BLOCK, &ending, &before_);
  }
  ~SignalsHeld() { pthread_sigmask(SIG_SETMASK, &before_, nullptr); }
  SignalsHeld(const SignalsHeld&) = delete;
  SignalsHeld& operator=(const SignalsHeld&) = delete;

 private:
  sigset_t before_{};
};

/// Returns 0 or an errno.
int write_all(int file, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = write(file, bytes.data(), bytes.size());
    if (written < 0 && errno == EINTR) continue;
    if (written <= 0) return written < 0 ? errno : EIO;
    bytes.remove_prefix(written);
  }
  return 0;
}

/// Returns 0 or an errno.
int synchronise(int file) { return fsync(file) == 0 || errno == EINVAL ? 0 : errno; }

/// `fill` is given the open temporary file and its name, and returns 0 or an errno.
void replace(const std::string& path, const std::function<int(int, const std::string&)>& fill) {
  const Target target = writable_target(path);
  const SignalsHeld held;
  std::string temporary;
  const int file = create_temporary(folder_of(target.path), temporary);
  if (file < 0) refuse(path, describe(errno));
  if (target.permissions) fchmod(file, *target.permissions);  // Some file systems have none to keep.
  int error = 0;
  try {
    error = fill(file, temporary);
  } catch (...) {
    close(file);
    unlink(temporary.c_str());
    throw;
  }
  if (close(file) != 0 && error == 0) error = errno;
  if (error == 0 && std::rename(temporary.c_str(), target.path.c_str()) != 0) error = errno;
  if (error == 0) return;
  unlink(temporary.c_str());
  refuse(path, describe(error) + (target.permissions ? "; the existing file is unchanged" : ""));
}

}  // namespace

void write_file(const std::string& path, std::string_view bytes) {
  // The rename alone is proof against a kill and a full disk. Waiting for the disk, against a power cut, would take
  // longer than repeating the run that gave a small file.
  constexpr std::size_t least_synchronised_bytes = std::size_t{1} << 20U;
  replace(path, [&](int file, const std::string&) {
    const int error = write_all(file, bytes);
    return error != 0 || bytes.size() < least_synchronised_bytes ? error : synchronise(file);
  });
}

void replace_file(const std::string& path, const std::function<void(const std::string&)>& fill) {
  replace(path, [&](int file, const std::string& temporary) {
    fill(temporary);
    return synchronise(file);
  });
}

void check_writable(const std::string& path) { writable_target(path); }

std::string lowercase_extension(std::string_view path) {
  const std::size_t dot = path.find_last_of("./");
  if (dot == std::string_view::npos || path[dot] != '.') return {};
  std::string extension(path.substr(dot));
  for (char& letter : extension) {
    if (letter >= 'A' && letter <= 'Z') letter = static_cast<char>(letter - 'A' + 'a');
  }
  return extension;
}

}  // namespace bifold
