find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(fmt REQUIRED)
find_path(BIFOLD_SPECTRA_HEADERS Spectra/GenEigsSolver.h REQUIRED)

file(GLOB_RECURSE library_sources CONFIGURE_DEPENDS bifold/*.cpp)
add_library(bifold_library STATIC ${library_sources})
set_target_properties(bifold_library PROPERTIES OUTPUT_NAME bifold)
target_include_directories(bifold_library PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(bifold_library PUBLIC Eigen3::Eigen)
target_include_directories(bifold_library SYSTEM PRIVATE ${BIFOLD_SPECTRA_HEADERS})
set_source_files_properties(bifold/core/support/version.cpp PROPERTIES COMPILE_DEFINITIONS BIFOLD_VERSION="${PROJECT_VERSION}")

find_package(nlohmann_json 3.9 REQUIRED)
include(bifold/results/store/hdf5.cmake)
target_link_libraries(bifold_library PRIVATE nlohmann_json::nlohmann_json)
# As a property of the files that need it, HDF5's folder of headers stays out of the other compiler commands.
target_link_libraries(bifold_library INTERFACE $<LINK_ONLY:bifold_hdf5>)
file(GLOB store_sources CONFIGURE_DEPENDS bifold/results/store/*.cpp)
list(TRANSFORM HDF5_C_INCLUDE_DIRS PREPEND -isystem OUTPUT_VARIABLE hdf5_include_options)
set_source_files_properties(${store_sources} PROPERTIES COMPILE_OPTIONS "${hdf5_include_options}")

include(bifold/core/linear/suitesparse.cmake)
target_link_libraries(bifold_library PRIVATE bifold_suitesparse)
# Their short loops are worth vectorising, and their complex numbers are finite.
file(GLOB kernel_sources bifold/core/linear/dense_lu.cpp bifold/core/linear/hessenberg.cpp bifold/core/linear/sparse_bordered.cpp
     bifold/dynamics/cycles/scheme.cpp bifold/dynamics/cycles/cyclic.cpp bifold/core/expression/batch.cpp)
set_source_files_properties(${kernel_sources} PROPERTIES COMPILE_OPTIONS
                            "$<$<CONFIG:Release>:-O3>;$<$<CXX_COMPILER_ID:GNU>:-fcx-fortran-rules>")

find_package(Boost 1.74 REQUIRED CONFIG)
include(bifold/dynamics/simulation/sundials.cmake)
target_link_libraries(bifold_library PRIVATE bifold_sundials Boost::headers)

include(bifold/dynamics/proof/mpfi.cmake)
target_link_libraries(bifold_library PRIVATE bifold_mpfi)

# GCC 12 takes a resize inside Spectra for a use after free.
set_source_files_properties(bifold/core/linear/arnoldi.cpp PROPERTIES COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-use-after-free>)

set_source_files_properties(bifold/core/support/module.cpp PROPERTIES COMPILE_DEFINITIONS
                            BIFOLD_MODULE_FOLDER="${CMAKE_INSTALL_PREFIX}/lib/bifold")
target_link_libraries(bifold_library PRIVATE ${CMAKE_DL_LIBS})

bifold_unity(bifold_library)

add_subdirectory(bifold/api)
add_subdirectory(modules)
add_subdirectory(cli)
