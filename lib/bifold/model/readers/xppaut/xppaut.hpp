#pragma once

#include <span>

#include "bifold/model/readers/reader.hpp"
#include "bifold/model/readers/source.hpp"

namespace bifold {

/// The model that an XPPAUT `.ode` file describes, with the settings applied. Throws InputError.
[[nodiscard]] Model read_xppaut(const Source& source, const Overrides& overrides, std::span<const HeldLet> held);

}  // namespace bifold
