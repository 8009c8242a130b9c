#pragma once

#include <span>

#include "bifold/readers/reader.hpp"
#include "bifold/readers/source.hpp"

namespace bifold {

/// The model that an XPPAUT `.ode` file describes, with the settings applied. Throws InputError.
[[nodiscard]] Model read_xppaut(const Source& source, std::span<const Setting> settings);

}  // namespace bifold
