#pragma once

#include <string>

#include "bifold/model/readers/source.hpp"

namespace bifold::sbml {

/// The text as the XML parser may be given it: line for line the same, but declared as the UTF-8 that it now is, and
/// with no decimal points in its MathML.
/// Throws InputError for a document type, through which alone XML can name other files and define entities, for
/// nesting that would overflow the stack of libSBML, and for formulas that it would misread.
[[nodiscard]] std::string screened(const Source& source);

}  // namespace bifold::sbml
