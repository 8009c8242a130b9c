// Writes the simplest structures of the HDF5 1.8 file format: a version 2 superblock, version 2 object headers that
// hold their own links, attributes and data, and global heaps for texts. All integers have their lowest byte first.

#include "bifold/results/store/encoder.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <cstring>
#include <span>

#include "bifold/results/store/hdf5.hpp"
#include "bifold/results/store/store.hpp"

namespace bifold::hdf5 {
namespace {

using namespace std::string_view_literals;
using Shape = std::vector<std::uint64_t>;

enum class Message {
  dataspace = 1,
  link_info = 2,
  datatype = 3,
  fill_value = 5,
  link = 6,
  layout = 8,
  group_info = 10,
  filters = 11,
  attribute = 12,
  attribute_info = 21,
};

constexpr std::uint64_t no_address = ~std::uint64_t{0};
constexpr std::size_t superblock_bytes = 48;
constexpr std::size_t most_message_bytes = 0xFFFF;
constexpr std::size_t most_links = 256;  ///< A reader searches a header's links one by one.
/// In columns too long for a header. Beyond it, compression and reading in parts are worth the library's time.
constexpr std::size_t most_chunked_numbers = 1 << 18;

// Class and version, three bytes of flags, size; then bit offset and precision, and what the class adds.
constexpr auto integer_type = "\x10\x08\0\0\x08\0\0\0\0\0\x40\0"sv;
constexpr auto real_type = "\x11\x20\x3F\0\x08\0\0\0\0\0\x40\0\x34\x0B\0\x34\xFF\x03\0\0"sv;  // IEEE 754 binary64
constexpr auto utf8_type = "\x19\x01\x01\0\x10\0\0\0\x10\0\0\0\x01\0\0\0\0\0\x08\0"sv;        // A sequence of bytes

struct Bytes : std::string {
  Bytes& add(std::string_view more) {
    append(more);
    return *this;
  }
  Bytes& add(std::uint64_t value, int width) {
    for (int k = 0; k < width; ++k) push_back(static_cast<char>(value >> (8 * k)));
    return *this;
  }
};

/// Bob Jenkins's lookup3 hash, the format's checksum.
std::uint32_t checksum(std::string_view bytes) {
  std::array<std::uint32_t, 3> h{};
  h.fill(0xDEADBEEF + static_cast<std::uint32_t>(bytes.size()));
  while (true) {
    std::array<std::uint32_t, 3> block{};
    const std::size_t size = std::min(bytes.size(), sizeof block);
    size == sizeof block ? std::memcpy(block.data(), bytes.data(), sizeof block)
                         : std::memcpy(block.data(), bytes.data(), size);
    bytes.remove_prefix(size);
    for (int k = 0; k < 3; ++k) h[k] += block[k];
    if (bytes.empty()) break;
    const auto mix = [&h](int k, int turn) {
      h[k] = (h[k] - h[(k + 2) % 3]) ^ std::rotl(h[(k + 2) % 3], turn);
      h[(k + 2) % 3] += h[(k + 1) % 3];
    };
    mix(0, 4), mix(1, 6), mix(2, 8), mix(0, 16), mix(1, 19), mix(2, 4);
  }
  for (int k = 2; const int turn : {14, 11, 25, 16, 4, 14, 24}) {
    h[k] = (h[k] ^ h[(k + 2) % 3]) - std::rotl(h[(k + 2) % 3], turn);
    k = (k + 1) % 3;
  }
  return h[2];
}

/// Fletcher's checksum of a chunk, over 16-bit words with their highest byte first. Each sum is modulo 65535.
std::uint32_t fletcher32(std::string_view bytes) {
  std::uint64_t sum = 0, sum_of_sums = 0;
  for (std::size_t k = 0; k + 1 < bytes.size(); k += 2) {
    sum += 256U * static_cast<unsigned char>(bytes[k]) + static_cast<unsigned char>(bytes[k + 1]);
    sum_of_sums += sum;
  }
  const auto folded = [](std::uint64_t value) {
    return static_cast<std::uint32_t>(value == 0 ? 0 : (value - 1) % 65535 + 1);
  };
  return folded(sum_of_sums) << 16 | folded(sum);
}

/// A scalar if the shape is empty.
Bytes dataspace(const Shape& shape) {
  Bytes space;
  space.add(2, 1).add(shape.size(), 1).add(0, 1).add(shape.empty() ? 0 : 1, 1);
  for (const std::uint64_t side : shape) space.add(side, 8);
  return space;
}

/// Says that an object's links, or attributes, are in its header and have no index.
Bytes unindexed() { return Bytes().add(0, 2).add(no_address, 8).add(no_address, 8); }

template <typename Number>
std::string_view raw(std::span<const Number> numbers) {
  return {reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes()};
}

struct Group {
  Bytes messages;
  std::size_t links = 0;
};

/// Long arrays are left to the library, which chunks them so that a row or an element is read without the rest.
bool is_small(const Result& result) {
  std::size_t chunked = 0;
  for (const Table& table : result.tables) {
    for (const Column& column : table.columns) {
      if (column.numbers.size() <= most_compact_numbers) continue;
      if (!column.extents.empty()) return false;
      chunked += column.numbers.size();
    }
  }
  return chunked <= most_chunked_numbers;
}

class Encoder {
 public:
  std::optional<std::string> encode(const Result& result) {
    image_.resize(superblock_bytes);
    std::vector<std::string> names;
    std::vector<std::int64_t> rows;
    for (const Table& table : result.tables) {
      add_table(table);
      if (!fits_) return std::nullopt;
      names.push_back(table.name);
      rows.push_back(static_cast<std::int64_t>(table.rows));
    }
    Attributes attributes = result.attributes;
    attributes["format_version"] = format_version;
    attributes[table_names] = names;
    attach_all(group("").messages, attributes);
    attach(group("").messages, table_rows, rows);

    // A path sorts after its parent's, so that going backwards writes each group before the one that links to it.
    for (auto entry = groups_.rbegin(); !entry->first.empty(); ++entry) {
      link(entry->first, add_object(entry->second.messages));
    }
    const std::uint64_t root = add_object(group("").messages);
    Bytes superblock;
    superblock.add("\x89HDF\r\n\x1A\n\x02\x08\x08\0"sv).add(0, 8).add(no_address, 8).add(image_.size(), 8).add(root, 8);
    image_.replace(0, superblock_bytes, superblock.add(checksum(superblock), 4));
    return fits_ ? std::optional<std::string>(std::move(image_)) : std::nullopt;
  }

 private:
  void add_message(Bytes& messages, Message kind, std::string_view content) {
    fits_ = fits_ && content.size() <= most_message_bytes;
    messages.add(static_cast<int>(kind), 1).add(content.size(), 2).add(0, 1).add(content);
  }

  /// Returns its address.
  std::uint64_t add_object(const Bytes& messages) {
    const std::size_t address = image_.size();
    image_.add("OHDR\x02\x02").add(messages.size(), 4).add(messages);
    image_.add(checksum(std::string_view(image_).substr(address)), 4);
    return address;
  }

  /// Stores the texts in heaps, and gives for each its length, its heap's address and its number there.
  Bytes add_texts(std::span<const std::string> texts) {
    constexpr std::size_t header_bytes = 16, least_heap_bytes = 4096;
    Bytes references;
    for (const std::string& entry : texts) {
      const std::string_view content = entry.c_str();  // NOLINT(readability-redundant-string-cstr): to the first NUL
      const std::size_t needed = header_bytes + (content.size() + 7) / 8 * 8;
      if (heap_free_ + needed + header_bytes > heap_end_) {
        const std::size_t size = std::max(least_heap_bytes, needed + 2 * header_bytes);
        heap_ = image_.size();
        heap_free_ = heap_ + header_bytes;
        heap_end_ = heap_ + size;
        heap_objects_ = 0;
        image_.add("GCOL\x01\0\0\0"sv).add(size, 8).resize(heap_end_);
      }
      Bytes object;
      object.add(++heap_objects_, 8).add(content.size(), 8).add(content).resize(needed);
      object.add(0, 8).add(heap_end_ - heap_free_ - needed, 8);  // Object 0 is the free space.
      image_.replace(heap_free_, object.size(), object);
      heap_free_ += needed;
      references.add(content.size(), 4).add(heap_, 8).add(heap_objects_, 4);
    }
    return references;
  }

  void attach(Bytes& messages, std::string_view name, std::string_view type, const Shape& shape,
              std::string_view data) {
    const Bytes space = dataspace(shape);
    Bytes content;
    content.add(3, 2).add(name.size() + 1, 2).add(type.size(), 2).add(space.size(), 2).add(0, 1);
    add_message(messages, Message::attribute, content.add(name).add(0, 1).add(type).add(space).add(data));
  }
  void attach(Bytes& messages, std::string_view name, const std::int64_t& value) {
    attach(messages, name, integer_type, {}, raw<std::int64_t>({&value, 1}));
  }
  void attach(Bytes& messages, std::string_view name, const double& value) {
    attach(messages, name, real_type, {}, raw<double>({&value, 1}));
  }
  void attach(Bytes& messages, std::string_view name, const std::string& value) {
    attach(messages, name, utf8_type, {}, add_texts({&value, 1}));
  }
  void attach(Bytes& messages, std::string_view name, const std::vector<std::int64_t>& values) {
    attach(messages, name, integer_type, {values.size()}, raw<std::int64_t>(values));
  }
  void attach(Bytes& messages, std::string_view name, const std::vector<double>& values) {
    attach(messages, name, real_type, {values.size()}, raw<double>(values));
  }
  void attach(Bytes& messages, std::string_view name, const std::vector<std::string>& values) {
    attach(messages, name, utf8_type, {values.size()}, add_texts(values));
  }

  void attach_all(Bytes& messages, const Attributes& attributes) {
    add_message(messages, Message::attribute_info, unindexed());
    for (const auto& entry : attributes) {
      std::visit([&](const auto& value) { this->attach(messages, entry.first, value); }, entry.second);
    }
  }

  /// By a path such as "/branches/1"; the root's is empty.
  Group& group(const std::string& path) {
    const auto [entry, is_new] = groups_.try_emplace(path);
    if (is_new) {
      add_message(entry->second.messages, Message::link_info, unindexed());
      add_message(entry->second.messages, Message::group_info, "\0\0"sv);
    }
    return entry->second;
  }

  void link(const std::string& path, std::uint64_t address) {
    constexpr auto hard_link_in_utf8 = "\x01\x11\x01"sv;
    const std::size_t slash = path.rfind('/');
    const std::string_view name = std::string_view(path).substr(slash + 1);
    Group& parent = group(path.substr(0, slash));
    fits_ = fits_ && ++parent.links <= most_links;
    add_message(parent.messages, Message::link,
                Bytes().add(hard_link_in_utf8).add(name.size(), 2).add(name).add(address, 8));
  }

  /// Stores a plain column as one chunk with a checksum, under a B-tree of one node, and gives its layout.
  Bytes add_chunk(std::string_view data) {
    constexpr std::size_t most_children = 64, key_bytes = 24;
    constexpr std::size_t node_bytes = 24 + 8 * most_children + key_bytes * (most_children + 1);
    const std::size_t rows = data.size() / sizeof(double), node = image_.size();
    image_.add("TREE\x01\0\x01\0"sv).add(no_address, 8).add(no_address, 8);
    // A key is a chunk's size and skipped filters, then its first row and byte.
    image_.add(data.size() + 4, 8).add(0, 8).add(0, 8).add(node + node_bytes, 8);
    image_.add(0, 8).add(rows, 8).add(sizeof(double), 8).resize(node + node_bytes);
    image_.add(data).add(fletcher32(data), 4);
    return Bytes().add("\x03\x02\x02"sv).add(node, 8).add(rows, 4).add(sizeof(double), 4);
  }

  void add_column(const Table& table, const Column& column) {
    constexpr auto allocated_early = "\x03\x09"sv, compact = "\x03\0"sv;
    constexpr auto only_fletcher32 = "\x02\x01\x03\0\0\0\0\0"sv;
    const bool is_long = column.numbers.size() > most_compact_numbers;
    const ColumnShape shape = column_shape(table, column);
    const Bytes references = add_texts(column.texts);
    const std::string_view data = column.is_text ? std::string_view(references) : raw<double>(column.numbers);
    Bytes messages;
    add_message(messages, Message::dataspace, dataspace({shape.sides.begin(), shape.sides.end()}));
    add_message(messages, Message::datatype, column.is_text ? utf8_type : real_type);
    add_message(messages, Message::fill_value, allocated_early);
    if (is_long) add_message(messages, Message::filters, only_fletcher32);
    add_message(messages, Message::layout,
                is_long ? add_chunk(data) : Bytes().add(compact).add(data.size(), 2).add(data));
    if (!shape.first.empty()) {
      add_message(messages, Message::attribute_info, unindexed());
      attach(messages, first_index, shape.first);
    }
    link('/' + table.name + '/' + column.name, add_object(messages));
  }

  void add_table(const Table& table) {
    std::vector<std::string> names;
    for (const Column& column : table.columns) {
      add_column(table, column);
      names.push_back(column.name);
    }
    Bytes& messages = group('/' + table.name).messages;
    attach_all(messages, table.attributes);
    attach(messages, column_names, names);
  }

  Bytes image_;
  std::map<std::string, Group> groups_;
  std::size_t heap_ = 0, heap_free_ = 0, heap_end_ = 0, heap_objects_ = 0;
  bool fits_ = std::endian::native == std::endian::little;
};

}  // namespace

std::optional<std::string> encode_small(const Result& result) {
  return is_small(result) ? Encoder().encode(result) : std::nullopt;
}

}  // namespace bifold::hdf5
