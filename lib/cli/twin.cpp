#include "cli/twin.hpp"

#include <unistd.h>

#include "bifold/core/support/files.hpp"
#include "bifold/core/support/module.hpp"

#ifdef BIFOLD_HAS_TWIN

// The linker sends every dlopen here, HDF5's for filters too.
extern "C" void* __wrap_dlopen(const char* /*path*/, int /*mode*/) { return nullptr; }
extern "C" const char* __wrap_dlerror() { return "the program bifold_dynamic, which belongs beside it, is missing"; }

void bifold::cli::hand_over_if_needed(const Invocation& call, char** words) {
  const std::string extension = lowercase_extension(call.request.model);
  if (call.task == Task::result && extension != ".xml" && extension != ".sbml") return;
  if (const std::string twin = find_beside_modules("bifold_dynamic"); !twin.empty()) execv(twin.c_str(), words);
}

#else

void bifold::cli::hand_over_if_needed(const Invocation& /*call*/, char** /*words*/) {}

#endif
