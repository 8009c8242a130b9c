#include "bifold/core/support/version.hpp"

namespace bifold {

std::string_view version() { return BIFOLD_VERSION; }

}  // namespace bifold
