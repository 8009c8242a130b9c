#pragma once

#include <cstdint>
#include <cstdio>
#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

namespace bifold::sweeping {

/// FNV-1a, to tell sweeps apart and to find torn records.
[[nodiscard]] std::uint64_t digest(std::string_view bytes);

struct Sample {
  enum class Status : std::uint8_t { done, partial, failed };

  std::uint64_t place = 0;  ///< Among the samples of its shard.
  Status status = Status::done;
  std::vector<double> numbers;  ///< The point, then the values.
  std::string reason;
};

/// Finished samples on disk, in the order in which they finished. Each is written at once and with a checksum, so
/// that however the program ends, only those under way are lost. All members throw InputError.
class Journal {
 public:
  /// Opens or creates the file and locks it. It must start with `heading`, and a torn end is cut off.
  /// With an empty path, the file is a nameless one.
  Journal(std::string path, std::string heading, std::size_t numbers);

  /// For one thread at a time.
  void append(const Sample& sample);
  /// In ascending order of place.
  void replay(const std::function<void(const Sample&)>& visit);
  void remove();

 private:
  [[noreturn]] void refuse(std::string_view cause) const;
  void write(std::string_view bytes);
  [[nodiscard]] bool read(Sample& sample);

  std::string path_, heading_, record_;
  std::size_t numbers_;
  std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
};

}  // namespace bifold::sweeping
