#include <filesystem>
#include <set>

#include "bifold/core/support/files.hpp"
#include "bifold/core/support/text.hpp"
#include "bifold/results/store/store.hpp"
#include "bifold/support/error.hpp"
#include "bifold/workflows/compare/compare.hpp"

namespace bifold {
namespace {

namespace fs = std::filesystem;

std::set<std::string> results_in(const fs::path& folder) {
  std::set<std::string> names;
  for (fs::recursive_directory_iterator entry(folder), end; entry != end; ++entry) {
    const std::string extension = lowercase_extension(entry->path().string());
    if (entry->path().filename().string().starts_with('.')) {
      entry.disable_recursion_pending();
    } else if ((extension == ".h5" || extension == ".hdf5") && !entry->is_directory()) {
      names.insert(entry->path().lexically_relative(folder));
    }
  }
  return names;
}

Comparison compare_files(const std::string& old, const std::string& fresh, double rtol) {
  const Result before = read_result(old);
  return compare(before, read_result(fresh), rtol);
}

}  // namespace

std::vector<Comparison> compare_paths(const std::string& old, const std::string& fresh, double rtol) try {
  if (!(rtol >= 0 && rtol < 1))
    throw InputError(text("--rtol {}: give a tolerance from 0 to below 1, such as 1e-6", rtol));
  for (const std::string& path : {old, fresh}) {
    if (!fs::exists(path)) throw InputError(text("cannot read '{}': there is no such file or folder", path));
  }
  if (fs::is_directory(old) != fs::is_directory(fresh)) {
    throw InputError(text("only one of '{}' and '{}' is a folder; give two files or two folders", old, fresh));
  }
  if (!fs::is_directory(old)) return {compare_files(old, fresh, rtol)};

  const std::set<std::string> before = results_in(old), after = results_in(fresh);
  std::set<std::string> names = before;
  names.insert(after.begin(), after.end());
  if (names.empty()) throw InputError(text("there is no .h5 file in or below '{}' or '{}'", old, fresh));
  std::vector<Comparison> comparisons;
  for (const std::string& name : names) {
    if (!after.contains(name)) {
      comparisons.push_back({.differences = {{Change::missing, "", "only the old folder has this file"}}});
    } else if (!before.contains(name)) {
      comparisons.push_back({.differences = {{Change::extra, "", "only the new folder has this file"}}});
    } else {
      comparisons.push_back(compare_files(fs::path(old) / name, fs::path(fresh) / name, rtol));
    }
    comparisons.back().file = name;
  }
  return comparisons;
} catch (const fs::filesystem_error& error) {
  throw InputError(text("cannot read '{}': {}", error.path1().string(), error.code().message()));
}

}  // namespace bifold
