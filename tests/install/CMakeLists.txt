find_package(Python3 3.10 REQUIRED COMPONENTS Interpreter)

# add_script_test(NAME SCRIPT [CLASS]) runs a script that is told of the build through its environment.
function(add_script_test name script)
  add_test(NAME ${name} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} ${ARGN})
  set(environment BIFOLD_BUILD=${PROJECT_BINARY_DIR} BIFOLD_VERSION=${PROJECT_VERSION} BIFOLD_WERROR=${BIFOLD_WERROR}
                  CXX=${CMAKE_CXX_COMPILER})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT "${environment}")
endfunction()

add_script_test(help_examples help_test.py)
add_script_test(compatibility compatibility_test.py)
if(PROJECT_IS_TOP_LEVEL AND NOT BIFOLD_SANITISE)
  add_script_test(installed install_test.py Installed)
  if(EXISTS /etc/debian_version)
    add_script_test(debian install_test.py Debian)
  endif()
  add_script_test(fetched install_test.py Fetched)
  set_tests_properties(fetched PROPERTIES LABELS fetch TIMEOUT 3600)
endif()
