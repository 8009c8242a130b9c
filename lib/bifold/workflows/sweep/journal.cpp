#include "bifold/workflows/sweep/journal.hpp"

#include <sys/file.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <map>
#include <system_error>

#include "bifold/core/support/text.hpp"
#include "bifold/support/error.hpp"

namespace bifold::sweeping {
namespace {

/// The numbers and the reason follow it. The checksum covers all that comes after itself.
struct Head {
  std::uint64_t checksum;
  std::uint64_t place;
  std::uint32_t status;
  std::uint32_t reason_bytes;
};

constexpr std::size_t most_reason_bytes = 1U << 16U;

std::uint64_t checksum_of(std::string_view record) { return digest(record.substr(sizeof(Head::checksum))); }

std::string last_error() { return std::generic_category().message(errno); }

}  // namespace

std::uint64_t digest(std::string_view bytes) {
  std::uint64_t hash = 0xCBF29CE484222325U;
  for (const char byte : bytes) hash = (hash ^ static_cast<unsigned char>(byte)) * 0x100000001B3U;
  return hash;
}

Journal::Journal(std::string path, std::string heading, std::size_t numbers)
    : path_(std::move(path)),
      heading_(std::move(heading)),
      numbers_(numbers),
      file_(path_.empty() ? std::tmpfile() : std::fopen(path_.c_str(), "a+be"), std::fclose) {
  if (!file_) refuse(last_error());
  std::FILE* file = file_.get();
  // Some network file systems have no locks.
  if (flock(fileno(file), LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK) {
    refuse("another sweep is writing it; wait for that, or choose another output");
  }
  std::string found(heading_.size(), '\0');
  if (std::fseek(file, 0, SEEK_SET) != 0) refuse(last_error());
  found.resize(std::fread(found.data(), 1, found.size(), file));
  if (!heading_.starts_with(found)) {
    refuse(
        "it is left from a sweep with another model, other options or another version of bifold; finish that one, "
        "delete the journal, or choose another output");
  }
  off_t intact = found == heading_ ? ftello(file) : 0;
  for (Sample sample; intact > 0 && read(sample);) intact += std::ssize(record_);
  if (std::ferror(file) != 0 || ftruncate(fileno(file), intact) != 0 || std::fseek(file, 0, SEEK_END) != 0) {
    refuse(last_error());
  }
  if (intact == 0) write(heading_);
}

void Journal::refuse(std::string_view cause) const {
  throw InputError(path_.empty() ? text("cannot keep the samples in a temporary file: {}", cause)
                                 : text("cannot use the journal '{}': {}", path_, cause));
}

void Journal::write(std::string_view bytes) {
  if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) == bytes.size() && std::fflush(file_.get()) == 0) return;
  refuse(last_error() + (path_.empty() ? "" : "; once there is room, the same command resumes"));
}

void Journal::append(const Sample& sample) {
  const std::string_view reason = std::string_view(sample.reason).substr(0, most_reason_bytes);
  Head head{0, sample.place, static_cast<std::uint32_t>(sample.status), static_cast<std::uint32_t>(reason.size())};
  record_.assign(reinterpret_cast<const char*>(&head), sizeof head);
  record_.append(reinterpret_cast<const char*>(sample.numbers.data()), numbers_ * sizeof(double)).append(reason);
  head.checksum = checksum_of(record_);
  std::memcpy(record_.data(), &head, sizeof head);
  write(record_);
}

bool Journal::read(Sample& sample) {
  Head head{};
  if (std::fread(&head, sizeof head, 1, file_.get()) != 1 || head.reason_bytes > most_reason_bytes) return false;
  const std::size_t number_bytes = numbers_ * sizeof(double), rest = number_bytes + head.reason_bytes;
  record_.assign(reinterpret_cast<const char*>(&head), sizeof head).resize(sizeof head + rest);
  if (std::fread(&record_[sizeof head], 1, rest, file_.get()) != rest) return false;
  if (checksum_of(record_) != head.checksum || head.status > static_cast<unsigned>(Sample::Status::failed))
    return false;
  sample.place = head.place;
  sample.status = static_cast<Sample::Status>(head.status);
  sample.numbers.resize(numbers_);
  std::memcpy(sample.numbers.data(), &record_[sizeof head], number_bytes);
  sample.reason.assign(record_, sizeof head + number_bytes);
  return true;
}

void Journal::replay(const std::function<void(const Sample&)>& visit) {
  if (fseeko(file_.get(), std::ssize(heading_), SEEK_SET) != 0) refuse(last_error());
  std::map<std::uint64_t, Sample> early;
  std::uint64_t next = 0;
  for (Sample sample; read(sample);) {
    if (sample.place > next) early.emplace(sample.place, sample);
    if (sample.place != next) continue;
    visit(sample);
    for (++next; !early.empty() && early.begin()->first == next; ++next) visit(early.extract(early.begin()).mapped());
  }
  for (const auto& entry : early) visit(entry.second);
  if (std::ferror(file_.get()) != 0 || std::fseek(file_.get(), 0, SEEK_END) != 0) refuse(last_error());
}

void Journal::remove() {
  if (!path_.empty()) unlink(path_.c_str());
}

}  // namespace bifold::sweeping
