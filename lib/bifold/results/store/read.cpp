#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <numeric>
#include <set>
#include <system_error>

#include "bifold/core/support/text.hpp"
#include "bifold/results/store/hdf5.hpp"
#include "bifold/results/store/heaps.hpp"
#include "bifold/results/store/layout.hpp"
#include "bifold/results/store/store.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

using hdf5::checked;
using hdf5::Handle;
using hdf5::Heaps;
using hdf5::require;
using Texts = std::vector<std::string>;

[[noreturn]] void refuse(const std::string& path, const std::string& cause) {
  throw InputError(text("cannot read '{}': {}", path, cause));
}

struct UnknownFilter {
  H5Z_filter_t number = 0;
};

/// Deflate shrinks data by no more than 1032 to 1.
constexpr hsize_t best_compression = 1100;
constexpr std::size_t widest_row = std::size_t{1} << 23U;

/// A link to another file is not followed.
Handle access_list(hid_t kind) {
  Handle list(H5Pcreate(kind));
  const auto forbid = [](const char*, const char*, const char*, const char*, unsigned*, hid_t, void*) -> herr_t {
    return -1;
  };
  checked(H5Pset_elink_cb(list, forbid, nullptr));
  return list;
}

/// An attribute or a dataset, which HDF5 reads through different functions.
class Array {
 public:
  explicit Array(hid_t id)
      : handle_(id),
        is_attribute_(H5Iget_type(id) == H5I_ATTR),
        space_(is_attribute_ ? H5Aget_space(id) : H5Dget_space(id)),
        type_(is_attribute_ ? H5Aget_type(id) : H5Dget_type(id)),
        shape_(checked(H5Sget_simple_extent_ndims(space_))) {
    checked(H5Sget_simple_extent_dims(space_, shape_.data(), nullptr));
    size_ = H5Sget_simple_extent_type(space_) == H5S_NULL ? 0 : 1;
    for (const hsize_t side : shape_) {
      require(side <= most_entries && (side == 0 || size_ <= most_entries / side));
      size_ *= side;
    }
  }

  [[nodiscard]] hid_t id() const { return handle_; }
  [[nodiscard]] const std::vector<hsize_t>& shape() const { return shape_; }
  [[nodiscard]] H5T_class_t kind() const { return H5Tget_class(type_); }
  [[nodiscard]] bool is_scalar() const { return shape_.empty() && size_ == 1; }
  [[nodiscard]] bool is_numeric() const { return kind() == H5T_INTEGER || kind() == H5T_FLOAT; }
  [[nodiscard]] bool is_text() const { return kind() == H5T_STRING && H5Tis_variable_str(type_) > 0; }

  [[nodiscard]] std::vector<double> numbers() const { return read<double>(H5T_NATIVE_DOUBLE); }
  [[nodiscard]] std::vector<std::int64_t> integers() const { return read<std::int64_t>(H5T_NATIVE_INT64); }

  [[nodiscard]] Texts texts(Heaps& heaps) const {
    require(is_text());
    Texts all;
    for (const auto& reference : read<hdf5::TextReference>(heaps.reference_type()))
      all.push_back(heaps.text(reference));
    return all;
  }

  /// Of a dataset: requires that the file itself holds all that it declares.
  void check_storage() const {
    if (size_ == 0) return;
    const Handle list(H5Dget_create_plist(handle_)), file(H5Iget_file_id(handle_));
    hsize_t file_bytes = 0;
    checked(H5Fget_filesize(file, &file_bytes));
    const H5D_layout_t layout = H5Pget_layout(list);
    require(layout != H5D_VIRTUAL && H5Pget_external_count(list) == 0);
    const hsize_t bytes = size_ * H5Tget_size(type_);
    require(bytes <= file_bytes * (layout == H5D_CHUNKED ? best_compression : 1));
    layout == H5D_CHUNKED ? check_chunks(list, file_bytes) : require(H5Dget_storage_size(handle_) >= bytes);
  }

 private:
  static constexpr hsize_t most_entries = hsize_t{1} << 32U;

  /// The index of the chunks has no checksum. HDF5 would read a lost chunk as zeros, and overrun one that is falsely
  /// marked as not compressed or has a false length.
  void check_chunks(hid_t list, hsize_t file_bytes) const {
    std::vector<hsize_t> chunk(shape_.size()), corner(shape_.size(), 0);
    checked(H5Pget_chunk(list, static_cast<int>(chunk.size()), chunk.data()));
    const int filters = checked(H5Pget_nfilters(list));
    for (int k = 0; k < filters; ++k) {
      const H5Z_filter_t filter = checked(H5Pget_filter2(list, k, nullptr, nullptr, nullptr, 0, nullptr, nullptr));
      if (H5Zfilter_avail(filter) <= 0) throw UnknownFilter{filter};
    }
    const bool is_filtered = filters > 0;
    const hsize_t plain_bytes =
        std::accumulate(chunk.begin(), chunk.end(), hsize_t{H5Tget_size(type_)}, std::multiplies());
    std::string stored;
    hsize_t total = 0;
    while (corner.front() < shape_.front()) {
      hsize_t bytes = 0;
      checked(H5Dget_chunk_storage_size(handle_, corner.data(), &bytes));
      require(bytes > 0 && bytes <= file_bytes);
      total += bytes;
      // Without filters, `bytes` is the length that a chunk should have, but HDF5 would read what the index says.
      if (is_filtered) {
        stored.resize(bytes);
        std::uint32_t skipped_filters = 0;
#if H5_VERSION_GE(2, 0, 0)
        std::size_t room = stored.size();
        checked(H5Dread_chunk2(handle_, H5P_DEFAULT, corner.data(), &skipped_filters, stored.data(), &room));
#else
        checked(H5Dread_chunk(handle_, H5P_DEFAULT, corner.data(), &skipped_filters, stored.data()));
#endif
        // A chunk may skip a compression that would not shrink it; it then has its full length.
        require(skipped_filters == 0 || bytes == plain_bytes);
      }
      std::size_t d = shape_.size() - 1;
      while ((corner[d] += chunk[d]) >= shape_[d] && d > 0) corner[d--] = 0;
    }
    require(is_filtered || H5Dget_storage_size(handle_) == total);
  }

  template <typename Entry>
  [[nodiscard]] std::vector<Entry> read(hid_t type) const {
    std::vector<Entry> entries(size_);
    if (size_ == 0) return entries;
    void* data = static_cast<void*>(entries.data());
    checked(is_attribute_ ? H5Aread(handle_, type, data) : H5Dread(handle_, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
    return entries;
  }

  Handle handle_;
  bool is_attribute_;
  Handle space_;
  Handle type_;
  std::vector<hsize_t> shape_;
  hsize_t size_ = 0;
};

Array attribute(hid_t object, const char* name) { return Array(H5Aopen(object, name, H5P_DEFAULT)); }

/// The names of tables or columns, of which none may be empty or come twice.
Texts listed_names(hid_t object, const char* list, Heaps& heaps) {
  Texts names = attribute(object, list).texts(heaps);
  const std::set<std::string_view> distinct(names.begin(), names.end());
  require(distinct.size() == names.size() && !distinct.contains(""));
  return names;
}

Texts attribute_names(hid_t object) {
  Texts names;
  const auto collect = [](hid_t, const char* name, const H5A_info_t*, void* all) noexcept -> herr_t {
    static_cast<Texts*>(all)->emplace_back(name);
    return 0;
  };
  checked(H5Aiterate2(object, H5_INDEX_NAME, H5_ITER_NATIVE, nullptr, collect, &names));
  return names;
}

/// Attributes of other types, which a user's own tools may have added, are passed over.
Attributes read_attributes(hid_t object, Heaps& heaps) {
  Attributes all;
  for (const std::string& name : attribute_names(object)) {
    if (name == hdf5::table_names || name == hdf5::table_rows || name == hdf5::column_names) continue;
    const Array array = attribute(object, name.c_str());
    if (array.is_text()) {
      all[name] = array.is_scalar() ? Attribute(array.texts(heaps).front()) : Attribute(array.texts(heaps));
    } else if (array.kind() == H5T_INTEGER && array.is_scalar()) {
      all[name] = array.integers().front();
    } else if (array.is_numeric()) {
      all[name] = array.is_scalar() ? Attribute(array.numbers().front()) : Attribute(array.numbers());
    }
  }
  return all;
}

Column read_column(hid_t group, const std::string& name, std::size_t rows, Heaps& heaps) {
  const Array array(H5Dopen2(group, name.c_str(), access_list(H5P_DATASET_ACCESS)));
  const std::vector<hsize_t>& shape = array.shape();
  require(!shape.empty() && shape.front() == rows);
  array.check_storage();
  Column column{.name = name, .is_text = array.is_text()};
  if (shape.size() > 1) {
    const std::vector<std::int64_t> first = attribute(array.id(), hdf5::first_index).integers();
    require(!column.is_text && first.size() + 1 == shape.size());
    for (std::size_t k = 0; k < first.size(); ++k) {
      column.extents.push_back({first[k], static_cast<std::int64_t>(shape[k + 1])});
      require(std::in_range<int>(first[k]) && column.width() <= widest_row);
    }
  }
  if (column.is_text) {
    column.texts = array.texts(heaps);
  } else {
    column.numbers = array.numbers();
  }
  return column;
}

Table read_table(hid_t file, const std::string& name, std::int64_t rows, Heaps& heaps) {
  require(rows >= 0);
  const Handle group(H5Gopen2(file, name.c_str(), access_list(H5P_GROUP_ACCESS)));
  Table table{.name = name, .rows = static_cast<std::size_t>(rows), .attributes = read_attributes(group, heaps)};
  for (const std::string& column : listed_names(group, hdf5::column_names, heaps)) {
    table.columns.push_back(read_column(group, column, table.rows, heaps));
  }
  require(table.rows <= 1 || std::ranges::any_of(table.columns, &Column::width));
  return table;
}

Handle open_file(const std::string& path) {
  struct stat status{};
  if (stat(path.c_str(), &status) != 0 || access(path.c_str(), R_OK) != 0) {
    refuse(path, std::generic_category().message(errno));
  }
  if (!S_ISREG(status.st_mode) || H5Fis_hdf5(path.c_str()) <= 0) {
    refuse(path, "it is not an HDF5 file; give a result that bifold wrote with -o FILE.h5");
  }
  const Handle list(H5Pcreate(H5P_FILE_ACCESS));
  hdf5::forgo_locks(list);
  return Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, list));
}

Result read_file(const std::string& path) {
  const Handle file = open_file(path);
  Heaps heaps(path, file);
  Result result{.attributes = read_attributes(file, heaps)};
  const std::int64_t version = result.attributes.get<std::int64_t>("format_version");
  if (version > format_version) {
    refuse(path, text("its format is version {}, and this bifold reads up to {}; use a newer bifold", version,
                      format_version));
  }
  if (version < 1 || checked(H5Aexists(file, hdf5::table_names)) == 0) {
    refuse(path, "it is an HDF5 file, but not a result of bifold");
  }
  const Texts names = listed_names(file, hdf5::table_names, heaps);
  const std::vector<std::int64_t> rows = attribute(file, hdf5::table_rows).integers();
  require(names.size() == rows.size());
  for (std::size_t k = 0; k < names.size(); ++k) result.tables.push_back(read_table(file, names[k], rows[k], heaps));
  if (const std::string fault = layout_fault(result); !fault.empty()) {
    refuse(path, fault + ", so the file is damaged or was edited; repeat the run");
  }
  return result;
}

}  // namespace

Result read_result(const std::string& path) {
  const hdf5::Access access;
  try {
    return read_file(path);
  } catch (const UnknownFilter& filter) {
    refuse(path,
           text("it is compressed by HDF5 filter {}, which this program lacks; repack it with gzip", filter.number));
  } catch (const hdf5::Failure&) {
    refuse(path, "the file is truncated or damaged; copy it again, or repeat the run");
  }
}

}  // namespace bifold
