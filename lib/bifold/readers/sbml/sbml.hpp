#pragma once

#include "bifold/readers/reader.hpp"
#include "bifold/readers/source.hpp"

namespace bifold {

/// The ODEs of an SBML document of Level 2 or 3, with the settings applied. Throws InputError.
[[nodiscard]] Model read_sbml(const Source& source, std::span<const Setting> settings);

}  // namespace bifold
