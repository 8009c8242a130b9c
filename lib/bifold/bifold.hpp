#pragma once

// The whole public interface; see docs/guides/library.md. It is declared in bifold::api, so that the library's inner
// names can never clash with it, and is used as bifold::Model, bifold::Result and so on.

#include "bifold/api/model.hpp"
#include "bifold/api/result.hpp"
#include "bifold/api/traced.hpp"
#include "bifold/support/error.hpp"

namespace bifold {

using namespace api;

#ifdef BIFOLD_LINKED_MODULES
namespace api::detail {
/// The CMake target tells where the modules of this copy of the library lie.
inline const bool knows_modules = (set_module_folder(BIFOLD_LINKED_MODULES), true);
}  // namespace api::detail
#endif

}  // namespace bifold
