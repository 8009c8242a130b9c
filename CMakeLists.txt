cmake_minimum_required(VERSION 3.22)
project(bifold VERSION 0.1.0 DESCRIPTION "Bifurcation and stability analysis of ODE models" LANGUAGES C CXX)

option(BIFOLD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(BIFOLD_WERROR "Treat warnings as errors" OFF)
option(BIFOLD_STATIC "Link HDF5, SuiteSparse, SUNDIALS and MPFI statically where their archives exist" ON)
option(BIFOLD_UNITY "Compile the sources of each folder together" ON)
set(BIFOLD_SANITISE "" CACHE STRING "Sanitisers to build with: address,undefined or thread")

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  find_program(CCACHE_PROGRAM ccache)
  if(CCACHE_PROGRAM AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE_PROGRAM})
  endif()
endif()

# Inside another project, all that follows holds for this folder alone.
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  string(APPEND CMAKE_CXX_FLAGS " ${CMAKE_CXX_FLAGS_RELEASE}")
endif()
# The numerics rely on NaN, infinity and the order of operations, whatever the other project allows itself.
get_directory_property(inherited_options COMPILE_OPTIONS)
string(TOUPPER "${CMAKE_BUILD_TYPE}" build_type)
if("${inherited_options} ${CMAKE_CXX_FLAGS} ${CMAKE_CXX_FLAGS_${build_type}}" MATCHES "-Ofast|-math")
  add_compile_options(-fno-fast-math)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

# Without contraction into fused multiply-adds, terms that cancel on paper cancel exactly on every processor.
add_compile_options(-Wall -Wextra -Wno-sign-compare -Wno-missing-field-initializers -ffp-contract=off -fno-math-errno
                    $<$<BOOL:${BIFOLD_WERROR}>:-Werror>)

if(BIFOLD_SANITISE)
  set(BIFOLD_STATIC OFF)
  add_compile_options(-fsanitize=${BIFOLD_SANITISE} -fno-sanitize-recover=all -O1 -g1 -fno-omit-frame-pointer -UNDEBUG
                      -D_GLIBCXX_ASSERTIONS -DBIFOLD_SANITISED)
  add_link_options(-fsanitize=${BIFOLD_SANITISE})
endif()

include(cmake/unity.cmake)

if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME program)
  add_subdirectory(lib)
  include(cmake/package.cmake)
else()
  # The other project then builds only what it links, and installs nothing of this one.
  add_subdirectory(lib EXCLUDE_FROM_ALL)
endif()
if(BIFOLD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
