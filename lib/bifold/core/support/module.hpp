#pragma once

#include <string>
#include <string_view>

namespace bifold {

/// A shared library of bifold's own with a C interface, `bifold_NAME.so`. It holds what would slow every start if it
/// were linked in, and stays loaded until the program ends.
class Module {
 public:
  /// Looks in the folder given to set_module_folder, beside the program, in ../lib/bifold from there, and in
  /// lib/bifold under the prefix that the build was configured with. The working directory plays no part.
  explicit Module(std::string_view name);

  /// Null if the module or the function is missing; failure() then says why.
  template <typename Function>
  [[nodiscard]] Function* function(const char* name) {
    return reinterpret_cast<Function*>(symbol(name));
  }
  [[nodiscard]] const std::string& failure() const { return failure_; }

 private:
  void* symbol(const char* name);

  void* handle_ = nullptr;
  std::string failure_;
};

/// The path of a file in the first of the modules' folders that has it, or nothing.
[[nodiscard]] std::string find_beside_modules(std::string_view name);

/// For a program that uses the library to call before its first computation. Throws InputError unless it is absolute.
void set_module_folder(const std::string& folder);

}  // namespace bifold
