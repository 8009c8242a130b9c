#include "bifold/core/support/module.hpp"

#include <dlfcn.h>
#include <unistd.h>
#ifdef __APPLE__
#include <mach-o/dyld.h>
#endif

#include <array>
#include <climits>
#include <vector>

#include "bifold/core/support/text.hpp"
#include "bifold/support/error.hpp"

namespace bifold {
namespace {

std::string& chosen_folder() {
  static std::string folder;
  return folder;
}

std::string program_path() {
  std::array<char, PATH_MAX> path{};
#ifdef __APPLE__
  std::uint32_t room = path.size();
  return _NSGetExecutablePath(path.data(), &room) == 0 ? path.data() : "";
#else
  return readlink("/proc/self/exe", path.data(), path.size() - 1) > 0 ? path.data() : "";
#endif
}

std::vector<std::string> module_folders() {
  std::vector<std::string> folders;
  if (!chosen_folder().empty()) folders.push_back(chosen_folder());
  if (const std::string program = program_path(); program.starts_with('/')) {
    const std::string beside = program.substr(0, program.rfind('/'));
    folders.emplace_back(beside);
    folders.push_back(text("{}/../lib/bifold", beside));
  }
  if (std::string_view(BIFOLD_MODULE_FOLDER).starts_with('/')) folders.emplace_back(BIFOLD_MODULE_FOLDER);
  return folders;
}

}  // namespace

std::string find_beside_modules(std::string_view name) {
  for (const std::string& folder : module_folders()) {
    std::string path = text("{}/{}", folder, name);
    if (access(path.c_str(), F_OK) == 0) return path;
  }
  return {};
}

Module::Module(std::string_view name) {
  const std::string path = find_beside_modules(text("bifold_{}.so", name));
  if (path.empty()) {
    failure_ = text("bifold_{}.so is in none of {}", name, join(module_folders(), ", "));
    return;
  }
  handle_ = dlopen(path.c_str(), RTLD_NOW | RTLD_LOCAL);
  if (handle_ == nullptr) failure_ = text("{} cannot be loaded: {}", path, dlerror());
}

void* Module::symbol(const char* name) {
  if (handle_ == nullptr) return nullptr;
  void* found = dlsym(handle_, name);
  if (found == nullptr) failure_ = text("{}; the module is of another version of bifold", dlerror());
  return found;
}

void set_module_folder(const std::string& folder) {
  if (!folder.starts_with('/')) throw InputError(text("the folder of modules, '{}', must be an absolute path", folder));
  chosen_folder() = folder;
}

}  // namespace bifold
