#pragma once

#include <hdf5.h>

#include <mutex>
#include <stdexcept>
#include <utility>

#include "bifold/results/schema/result.hpp"

/// What the reader and the writer share: ownership and error handling for HDF5's C interface.
namespace bifold::hdf5 {

/// The attributes that the layout itself uses. They are no part of a Result.
inline constexpr const char* table_names = "table_names";
inline constexpr const char* table_rows = "table_rows";
inline constexpr const char* column_names = "column_names";
inline constexpr const char* first_index = "first_index";

/// A smaller column lives in its dataset's header, which has a checksum and holds at most 64 KiB.
inline constexpr std::size_t most_compact_numbers = 7000;

struct ColumnShape {
  std::vector<hsize_t> sides;       ///< The rows, then the extents.
  std::vector<std::int64_t> first;  ///< Of each extent.
};

/// Throws std::invalid_argument if the column has too few or too many entries.
[[nodiscard]] ColumnShape column_shape(const Table& table, const Column& column);

class Failure : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// HDF5 reports failure by a negative value.
template <typename Status>
Status checked(Status status) {
  if (status < 0) throw Failure("the HDF5 library reported an error");
  return status;
}

inline void require(bool condition) {
  if (!condition) throw Failure("the layout is broken");
}

/// Owns an identifier of any kind.
class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  Handle(Handle&& other) noexcept : id_(other.release()) {}
  Handle& operator=(Handle&&) = delete;
  ~Handle() {
    if (id_ >= 0) H5Idec_ref(id_);
  }
  operator hid_t() const { return id_; }
  [[nodiscard]] hid_t release() noexcept { return std::exchange(id_, H5I_INVALID_HID); }

 private:
  hid_t id_;
};

/// While it lives no other thread of ours uses HDF5, which need not be built thread-safe, and no error stack is
/// printed.
class Access {
 public:
  Access();
  Access(const Access&) = delete;
  Access& operator=(const Access&) = delete;
  ~Access();

 private:
  std::lock_guard<std::mutex> lock_;
  H5E_auto2_t printer_ = nullptr;
  void* printer_data_ = nullptr;
};

/// Results are replaced, never changed in place, and network file systems often have no locks.
void forgo_locks(hid_t access_list);

/// UTF-8 of any length.
[[nodiscard]] Handle text_type();

}  // namespace bifold::hdf5
