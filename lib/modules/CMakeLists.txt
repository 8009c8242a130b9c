# bifold_module(NAME LIBRARY...) builds NAME.cpp as bifold_NAME.so, for support/module.hpp to load.
function(bifold_module name)
  add_library(bifold_${name} MODULE ${name}.cpp)
  target_include_directories(bifold_${name} PRIVATE ..)
  target_link_libraries(bifold_${name} PRIVATE ${ARGN})
  set_target_properties(bifold_${name} PROPERTIES PREFIX "" SUFFIX .so LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  add_dependencies(bifold_library bifold_${name})
  install(TARGETS bifold_${name} LIBRARY DESTINATION lib/bifold)
endfunction()

find_path(BIFOLD_SBML_HEADERS sbml/SBMLTypes.h REQUIRED)
find_library(BIFOLD_SBML sbml REQUIRED)
bifold_module(sbml ${BIFOLD_SBML})
target_include_directories(bifold_sbml SYSTEM PRIVATE ${BIFOLD_SBML_HEADERS})

find_path(BIFOLD_FLINT_HEADERS flint/fmpz_mpoly_factor.h REQUIRED)
find_library(BIFOLD_FLINT flint REQUIRED)
bifold_module(polynomials ${BIFOLD_FLINT})
target_include_directories(bifold_polynomials SYSTEM PRIVATE ${BIFOLD_FLINT_HEADERS})

find_path(BIFOLD_Z3_HEADERS z3++.h PATH_SUFFIXES z3 REQUIRED)
find_library(BIFOLD_Z3 z3 REQUIRED)
bifold_module(reals ${BIFOLD_Z3})
target_include_directories(bifold_reals SYSTEM PRIVATE ${BIFOLD_Z3_HEADERS})
