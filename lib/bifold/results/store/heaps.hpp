#pragma once

#include <array>
#include <fstream>
#include <map>

#include "bifold/results/store/hdf5.hpp"

namespace bifold::hdf5 {

/// A text as a dataset or an attribute holds it: its length, its heap's address and its number there.
struct TextReference {
  std::array<char, 16> bytes;
};

/// Reads the texts of a file. They lie in heaps that have no checksum, and whose sizes HDF5 trusts: one wrong byte can
/// make it crash or loop. So HDF5 is asked only for the references.
class Heaps {
 public:
  Heaps(const std::string& path, hid_t file);
  Heaps(const Heaps&) = delete;
  Heaps& operator=(const Heaps&) = delete;
  ~Heaps();

  /// The type in which to read texts as TextReferences.
  [[nodiscard]] hid_t reference_type() const { return reference_type_; }
  /// Throws Failure if the reference or its heap is damaged.
  [[nodiscard]] std::string text(const TextReference& reference);

 private:
  using Heap = std::map<std::uint64_t, std::string>;

  [[nodiscard]] std::string bytes(std::uint64_t address, std::uint64_t count);
  [[nodiscard]] Heap read_heap(std::uint64_t address);

  std::ifstream stream_;
  hsize_t base_ = 0, file_bytes_ = 0;
  std::uint64_t given_ = 0;
  Handle reference_type_;
  std::map<std::uint64_t, Heap> heaps_;
};

}  // namespace bifold::hdf5
