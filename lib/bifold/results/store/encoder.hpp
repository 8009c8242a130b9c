#pragma once

#include <optional>
#include <string>

#include "bifold/results/schema/result.hpp"

namespace bifold::hdf5 {

/// The bytes of a small result's HDF5 file, made without the library, which takes longer to create an empty file than
/// a small diagram takes to compute. Nothing if the result needs compression or indexed groups.
[[nodiscard]] std::optional<std::string> encode_small(const Result& result);

}  // namespace bifold::hdf5
