#include "bifold/results/store/heaps.hpp"

namespace bifold::hdf5 {
namespace {

using namespace std::string_view_literals;

constexpr const char* conversion_name = "bifold text reference";
constexpr std::size_t header_bytes = 16;  ///< Of a heap, and of each object in it.

/// The lowest byte comes first.
std::uint64_t number(std::string_view bytes, std::size_t at, std::size_t width) {
  std::uint64_t value = 0;
  while (width-- > 0) value = value << 8U | static_cast<unsigned char>(bytes[at + width]);
  return value;
}

/// A conversion that leaves the stored bytes as they are.
herr_t keep_reference(hid_t from, hid_t to, H5T_cdata_t* state, std::size_t /*count*/, std::size_t /*stride*/,
                      std::size_t /*background_stride*/, void* /*data*/, void* /*background*/, hid_t /*list*/) {
  if (state->command != H5T_CONV_INIT) return 0;
  state->need_bkg = H5T_BKG_NO;
  return H5Tget_size(from) == sizeof(TextReference) && H5Tget_size(to) == sizeof(TextReference) ? 0 : -1;
}

}  // namespace

Heaps::Heaps(const std::string& path, hid_t file)
    : stream_(path, std::ios::binary | std::ios::ate), reference_type_(H5Tcreate(H5T_OPAQUE, sizeof(TextReference))) {
  const Handle creation(H5Fget_create_plist(file));
  std::size_t address_bytes = 0, size_bytes = 0;
  checked(H5Pget_sizes(creation, &address_bytes, &size_bytes));
  checked(H5Pget_userblock(creation, &base_));
  require(stream_.good() && address_bytes == 8 && size_bytes == 8 && std::cmp_greater(+stream_.tellg(), base_));
  file_bytes_ = static_cast<hsize_t>(stream_.tellg()) - base_;
  checked(H5Tregister(H5T_PERS_SOFT, conversion_name, text_type(), reference_type_, keep_reference));
}

Heaps::~Heaps() { H5Tunregister(H5T_PERS_SOFT, conversion_name, H5I_INVALID_HID, H5I_INVALID_HID, keep_reference); }

std::string Heaps::bytes(std::uint64_t address, std::uint64_t count) {
  require(address <= file_bytes_ && count <= file_bytes_ - address);
  std::string all(count, '\0');
  stream_.seekg(static_cast<std::streamoff>(base_ + address));
  require(stream_.read(all.data(), static_cast<std::streamsize>(count)).good());
  return all;
}

Heaps::Heap Heaps::read_heap(std::uint64_t address) {
  const std::string header = bytes(address, header_bytes);
  require(header.starts_with("GCOL\x01"sv));
  const std::string image = bytes(address, number(header, 8, 8));
  Heap heap;
  for (std::size_t at = header_bytes; at + header_bytes <= image.size();) {
    const std::uint64_t index = number(image, at, 2), size = number(image, at + 8, 8);
    if (index == 0) break;  // The free space.
    at += header_bytes;
    require(size <= image.size() - at && heap.try_emplace(index, image, at, size).second);
    at += (size + 7) / 8 * 8;
  }
  return heap;
}

std::string Heaps::text(const TextReference& reference) {
  const std::string_view fields(reference.bytes.data(), reference.bytes.size());
  const std::uint64_t length = number(fields, 0, 4), address = number(fields, 4, 8), index = number(fields, 12, 4);
  if (address == 0 && length == 0) return {};
  if (!heaps_.contains(address)) heaps_.emplace(address, read_heap(address));
  const Heap& heap = heaps_.at(address);
  const auto object = heap.find(index);
  // Each text is stored once, so that together they are no longer than the file.
  given_ += length;
  require(object != heap.end() && object->second.size() == length && given_ <= file_bytes_);
  return object->second;
}

}  // namespace bifold::hdf5
