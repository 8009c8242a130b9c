#define CATCH_CONFIG_RUNNER
#include "bifold/core/support/module.hpp"
#include "catch.hpp"

int main(int count, char** words) {  // NOLINT(bugprone-exception-escape)
  bifold::set_module_folder(BIFOLD_MODULES);
  return Catch::Session().run(count, words);
}
