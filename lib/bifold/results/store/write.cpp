#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <map>
#include <span>
#include <system_error>

#include "bifold/core/support/files.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/results/store/hdf5.hpp"
#include "bifold/results/store/store.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

using hdf5::checked;
using hdf5::Handle;
using Shape = std::vector<hsize_t>;

constexpr hsize_t chunk_numbers = hsize_t{1} << 14U;

Handle dataspace(const Shape& shape) {
  return Handle(shape.empty() ? H5Screate(H5S_SCALAR)
                              : H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
}

std::vector<const char*> pointers(std::span<const std::string> texts) {
  std::vector<const char*> all;
  all.reserve(texts.size());
  for (const std::string& entry : texts) all.push_back(entry.c_str());
  return all;
}

/// Without times, so that the bytes repeat.
Handle creation_list(hid_t kind) {
  Handle list(H5Pcreate(kind));
  checked(H5Pset_obj_track_times(list, false));
  return list;
}

Handle dataset_list(H5D_layout_t layout) {
  Handle list = creation_list(H5P_DATASET_CREATE);
  checked(H5Pset_layout(list, layout));
  return list;
}

/// A chunk has the proportions of the table, so that one row lies in as few chunks as one element of all rows.
Shape chunk_shape(Shape shape) {
  double width = 1;
  for (std::size_t d = 1; d < shape.size(); ++d) width *= static_cast<double>(shape[d]);
  const auto balanced_rows = static_cast<hsize_t>(std::sqrt(static_cast<double>(chunk_numbers * shape[0]) / width));
  const hsize_t most_width = chunk_numbers / std::clamp<hsize_t>(balanced_rows, 1, std::min(shape[0], chunk_numbers));
  hsize_t chunk_width = 1;
  for (std::size_t d = shape.size() - 1; d > 0; --d) {
    shape[d] = std::min(shape[d], most_width / chunk_width);
    chunk_width *= shape[d];
  }
  shape[0] = std::min(shape[0], chunk_numbers / chunk_width);
  return shape;
}

Handle compressed_list(const Shape& shape) {
  const Shape chunk = chunk_shape(shape);
  Handle list = creation_list(H5P_DATASET_CREATE);
  checked(H5Pset_chunk(list, static_cast<int>(chunk.size()), chunk.data()));
  checked(H5Pset_shuffle(list));
  checked(H5Pset_deflate(list, 1));
  return list;
}

/// Converting texts otherwise clears two buffers of a megabyte for each column.
Handle transfer_list() {
  constexpr std::size_t buffer_bytes = 4096;
  Handle list(H5Pcreate(H5P_DATASET_XFER));
  checked(H5Pset_buffer(list, buffer_bytes, nullptr, nullptr));
  return list;
}

/// Makes HDF5 keep a file in the string `image`, where it stays after closing. (H5Fget_file_image copies a file that
/// is still open, and in HDF5 1.10 leaves it with a wrong checksum.)
H5FD_file_image_callbacks_t keep_in(std::string& image) {
  static constexpr auto resize = [](void*, std::size_t size, H5FD_file_image_op_t, void* bytes) noexcept -> void* {
    try {
      static_cast<std::string*>(bytes)->resize(size);
      return static_cast<std::string*>(bytes)->data();
    } catch (const std::exception&) {
      return nullptr;
    }
  };
  return {.image_malloc = [](std::size_t size, H5FD_file_image_op_t operation,
                             void* bytes) { return resize(nullptr, size, operation, bytes); },
          .image_realloc = resize,
          .image_free = [](void*, H5FD_file_image_op_t, void*) -> herr_t { return 0; },
          .udata_copy = [](void* bytes) { return bytes; },
          .udata_free = [](void*) -> herr_t { return 0; },
          .udata = &image};
}

/// The file is built in memory, so HDF5 never meets a full disk, from which it does not recover.
Handle memory_file(std::string& image) {
  constexpr std::size_t growth_bytes = std::size_t{1} << 16U;
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  checked(H5Pset_fapl_core(access, growth_bytes, false));
  H5FD_file_image_callbacks_t callbacks = keep_in(image);
  checked(H5Pset_file_image_callbacks(access, &callbacks));
  // The format of HDF5 1.8 has checksums and large attributes, and old readers know it.
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  // HDF5 first tries to open the name, so it is one that no file can have.
  return Handle(H5Fcreate("/", H5F_ACC_TRUNC, creation_list(H5P_FILE_CREATE), access));
}

/// With small caches, since nothing is read back.
Handle disk_file(const std::string& path) {
  constexpr std::size_t cache_bytes = std::size_t{1} << 17U;
  const Handle access(H5Pcreate(H5P_FILE_ACCESS));
  H5AC_cache_config_t cache{.version = H5AC__CURR_CACHE_CONFIG_VERSION};
  checked(H5Pget_mdc_config(access, &cache));
  cache.set_initial_size = true;
  cache.initial_size = cache.min_size = cache.max_size = cache_bytes;
  checked(H5Pset_mdc_config(access, &cache));
  checked(H5Pset_cache(access, 0, 1, 0, 1));
  checked(H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18));
  hdf5::forgo_locks(access);
  return Handle(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, creation_list(H5P_FILE_CREATE), access));
}

class Writer {
 public:
  explicit Writer(hid_t file) : file_(file) { checked(H5Pset_char_encoding(link_list_, H5T_CSET_UTF8)); }

  /// With `blocks`, they give the first table its `block_total` rows.
  void write(const Result& result, const Blocks& blocks = {}, std::size_t block_total = 0) {
    std::vector<std::string> names;
    std::vector<std::int64_t> rows;
    for (const Table& table : result.tables) {
      const bool is_streamed = blocks && names.empty();
      if (is_streamed) {
        stream_columns(table, blocks, block_total);
      } else {
        for (const Column& column : table.columns) write_column(table, column);
      }
      describe_table(table);
      names.push_back(table.name);
      rows.push_back(static_cast<std::int64_t>(is_streamed ? block_total : table.rows));
    }
    Attributes attributes = result.attributes;
    attributes["format_version"] = format_version;
    attach_all(file_, attributes);
    attach(file_, hdf5::table_names, names);
    attach(file_, hdf5::table_rows, rows);
  }

 private:
  static void attach(hid_t object, const char* name, hid_t type, const Shape& shape, const void* data) {
    const Handle attribute(H5Acreate2(object, name, type, dataspace(shape), H5P_DEFAULT, H5P_DEFAULT));
    if (shape.empty() || shape.front() > 0) checked(H5Awrite(attribute, type, data));
  }
  static void attach(hid_t object, const char* name, std::int64_t value) {
    attach(object, name, H5T_NATIVE_INT64, {}, &value);
  }
  static void attach(hid_t object, const char* name, double value) {
    attach(object, name, H5T_NATIVE_DOUBLE, {}, &value);
  }
  static void attach(hid_t object, const char* name, const std::vector<std::int64_t>& values) {
    attach(object, name, H5T_NATIVE_INT64, {values.size()}, values.data());
  }
  static void attach(hid_t object, const char* name, const std::vector<double>& values) {
    attach(object, name, H5T_NATIVE_DOUBLE, {values.size()}, values.data());
  }
  void attach(hid_t object, const char* name, const std::string& value) const {
    const char* characters = value.c_str();
    attach(object, name, text_type_, {}, static_cast<const void*>(&characters));
  }
  void attach(hid_t object, const char* name, const std::vector<std::string>& values) const {
    attach(object, name, text_type_, {values.size()}, static_cast<const void*>(pointers(values).data()));
  }

  void attach_all(hid_t object, const Attributes& attributes) const {
    for (const auto& entry : attributes) {
      std::visit([&](const auto& value) { this->attach(object, entry.first.c_str(), value); }, entry.second);
    }
  }

  /// The group that holds `path`, and the last part of the path.
  std::pair<hid_t, std::string> place(const std::string& path) {
    const std::size_t slash = path.rfind('/');
    if (slash == std::string::npos) return {file_, path};
    return {group(path.substr(0, slash)), path.substr(slash + 1)};
  }

  hid_t group(const std::string& path) {
    if (const auto found = groups_.find(path); found != groups_.end()) return found->second;
    const auto [parent, name] = place(path);
    return groups_.emplace(path, H5Gcreate2(parent, name.c_str(), link_list_, group_list_, H5P_DEFAULT)).first->second;
  }

  void describe_table(const Table& table) {
    std::vector<std::string> names;
    names.reserve(table.columns.size());
    for (const Column& column : table.columns) names.push_back(column.name);
    attach_all(group(table.name), table.attributes);
    attach(group(table.name), hdf5::column_names, names);
  }

  void write_column(const Table& table, const Column& column) {
    const std::string path = table.name + '/' + column.name;
    const hdf5::ColumnShape shape = hdf5::column_shape(table, column);
    const std::size_t size = table.rows * column.width();
    const auto [parent, name] = place(path);
    const auto create = [&, &parent = parent, &name = name](hid_t type, hid_t list, const void* data) {
      const Handle dataset(
          H5Dcreate2(parent, name.c_str(), type, dataspace(shape.sides), link_list_, list, H5P_DEFAULT));
      if (size > 0) checked(H5Dwrite(dataset, type, H5S_ALL, H5S_ALL, transfer_list_, data));
      if (!shape.first.empty()) attach(dataset, hdf5::first_index, shape.first);
    };
    if (column.is_text) {
      create(text_type_, plain_list_, static_cast<const void*>(pointers(column.texts).data()));
    } else if (size <= hdf5::most_compact_numbers) {
      create(H5T_NATIVE_DOUBLE, size > 0 ? compact_list_ : plain_list_, column.numbers.data());
    } else {
      create(H5T_NATIVE_DOUBLE, compressed_list(shape.sides), column.numbers.data());
    }
  }

  void stream_columns(const Table& table, const Blocks& blocks, std::size_t rows) {
    const Handle space = dataspace({rows}), chunked = compressed_list({block_rows});
    std::vector<Handle> datasets;
    for (const Column& column : table.columns) {
      const auto [parent, name] = place(table.name + '/' + column.name);
      const hid_t type = column.is_text ? text_type_ : H5T_NATIVE_DOUBLE;
      const hid_t list = column.is_text || rows < block_rows ? plain_list_ : chunked;
      datasets.emplace_back(H5Dcreate2(parent, name.c_str(), type, space, link_list_, list, H5P_DEFAULT));
    }
    hsize_t first = 0;
    blocks([&](const Table& block) {
      const hsize_t count = block.rows;
      if (count == 0) return;
      checked(H5Sselect_hyperslab(space, H5S_SELECT_SET, &first, nullptr, &count, nullptr));
      for (auto dataset = datasets.begin(); const Column& column : block.columns) {
        const std::vector<const char*> texts = pointers(column.texts);
        const void* data = column.is_text ? static_cast<const void*>(texts.data()) : column.numbers.data();
        const hid_t type = column.is_text ? text_type_ : H5T_NATIVE_DOUBLE;
        checked(H5Dwrite(*dataset++, type, dataspace({count}), space, transfer_list_, data));
      }
      first += count;
    });
    // Closing writes what is still in a buffer.
    for (Handle& dataset : datasets) checked(H5Dclose(dataset.release()));
  }

  hid_t file_;
  Handle transfer_list_ = transfer_list();
  Handle text_type_ = hdf5::text_type();
  Handle link_list_{H5Pcreate(H5P_LINK_CREATE)};
  Handle group_list_ = creation_list(H5P_GROUP_CREATE);
  Handle compact_list_ = dataset_list(H5D_COMPACT);
  Handle plain_list_ = dataset_list(H5D_CONTIGUOUS);
  std::map<std::string, Handle> groups_;
};

/// An image or a reserved file is longer than its contents, whose length is at bytes 28 to 35, the lowest byte first.
std::size_t recorded_size(const std::string& image) {
  std::size_t size = 0;
  for (std::size_t byte = 35; byte >= 28; --byte) size = (size << 8U) | static_cast<unsigned char>(image.at(byte));
  return size;
}

std::string file_image(const Result& result) {
  const hdf5::Access access;
  std::string image;
  Handle file = memory_file(image);
  Writer(file).write(result);
  checked(H5Fclose(file.release()));
  image.resize(recorded_size(image));
  return image;
}

/// More than the headers, heaps and indices of these take in a file.
std::size_t most_bytes(const Attributes& attributes) {
  std::size_t bytes = 0;
  for (const auto& [name, value] : attributes) {
    bytes += 512 + name.size();
    if (const auto* one = std::get_if<std::string>(&value)) bytes += 2 * one->size();
    if (const auto* numbers = std::get_if<std::vector<double>>(&value)) bytes += 16 * numbers->size();
    if (const auto* texts = std::get_if<std::vector<std::string>>(&value)) {
      for (const std::string& entry : *texts) bytes += 64 + 2 * entry.size();
    }
  }
  return bytes;
}

std::size_t most_bytes(const Table& table) {
  std::size_t bytes = 1024 + most_bytes(table.attributes);
  for (const Column& column : table.columns) {
    bytes += 1024 + 4 * column.name.size() + 9 * column.numbers.size();
    for (const std::string& entry : column.texts) bytes += 64 + 2 * entry.size();
  }
  return bytes;
}

/// Claims disk space before HDF5 writes to it. A file that HDF5 fails to close crashes the program at its exit.
class Reservation {
 public:
  explicit Reservation(const std::string& path) : file_(open(path.c_str(), O_RDWR | O_CLOEXEC)) {
    if (file_ < 0) fail(errno);
  }
  Reservation(const Reservation&) = delete;
  Reservation& operator=(const Reservation&) = delete;
  ~Reservation() { close(file_); }

  void extend(std::size_t bytes) {
#if _POSIX_ADVISORY_INFO > 0
    int error = EINTR;
    while (error == EINTR) error = posix_fallocate(file_, size_, static_cast<off_t>(bytes));
#else
    const int error = EOPNOTSUPP;
#endif
    // Some file systems reserve nothing.
    if (error != 0 && error != EOPNOTSUPP && error != EINVAL) fail(error);
    size_ += static_cast<off_t>(bytes);
  }

  /// Gives back what the closed file has not used.
  void trim() const {
    std::string head(36, '\0');
    if (pread(file_, head.data(), head.size(), 0) != std::ssize(head)) fail(EIO);
    if (ftruncate(file_, static_cast<off_t>(recorded_size(head))) != 0) fail(errno);
  }

 private:
  [[noreturn]] static void fail(int error) { throw hdf5::Failure(std::generic_category().message(error)); }

  int file_;
  off_t size_ = 0;
};

void stream_file(const Result& result, const std::string& path, const Blocks& blocks, std::size_t rows) {
  constexpr std::size_t spare_bytes = std::size_t{1} << 17U, text_address_bytes = 16, index_bytes = 4096;
  std::size_t fixed = spare_bytes + most_bytes(result.attributes);
  for (const Table& table : result.tables) fixed += most_bytes(table);
  // A column of texts is laid out whole at its first block, and a last chunk is whole however few its rows.
  for (const Column& column : result.tables.at(0).columns) {
    fixed += column.is_text ? text_address_bytes * rows : index_bytes + sizeof(double) * std::min(rows, block_rows);
  }
  const hdf5::Access access;
  Reservation(path).extend(fixed);  // Creating the file writes to it, but first empties it.
  Reservation room(path);
  Handle file = disk_file(path);
  room.extend(fixed);
  const Blocks with_room = [&](const std::function<void(const Table&)>& take) {
    blocks([&](const Table& block) {
      room.extend(most_bytes(block));
      take(block);
    });
  };
  Writer(file).write(result, with_room, rows);
  checked(H5Fclose(file.release()));
  room.trim();
}

}  // namespace

void write_result(const Result& result, const std::string& path) {
  try {
    write_file(path, file_image(result));
  } catch (const hdf5::Failure& failure) {
    throw InputError(text("cannot write '{}': {}", path, failure.what()));
  }
}

void write_result(const Result& result, const std::string& path, const Blocks& blocks, std::size_t rows) {
  try {
    replace_file(path, [&](const std::string& temporary) { stream_file(result, temporary, blocks, rows); });
  } catch (const hdf5::Failure& failure) {
    throw InputError(text("cannot write '{}': {}; is the disk full?", path, failure.what()));
  }
}

}  // namespace bifold
