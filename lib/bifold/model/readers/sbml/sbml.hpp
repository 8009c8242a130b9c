#pragma once

#include "bifold/model/readers/reader.hpp"
#include "bifold/model/readers/source.hpp"

namespace bifold {

/// The ODEs of an SBML document of Level 2 or 3, with the settings applied. Throws InputError.
[[nodiscard]] Model read_sbml(const Source& source, std::span<const Setting> settings, std::span<const HeldLet> held);

}  // namespace bifold
