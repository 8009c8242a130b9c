find_package(Catch2 REQUIRED)  # 2.13 or 3

# One test program for each folder, so that a change rebuilds and reruns little.
add_library(test_main OBJECT main.cpp)
target_link_libraries(test_main PUBLIC Catch2::Catch2 bifold_library)
target_include_directories(test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
# Tests spend their time in the library; optimising their own code only lengthens the build.
target_compile_options(test_main PUBLIC -O0)
target_compile_definitions(test_main PUBLIC CATCH_CONFIG_FAST_COMPILE)

if(BIFOLD_SANITISE)
  set(test_filter ~[sparse])
endif()

file(GLOB_RECURSE test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *_test.cpp)
foreach(source IN LISTS test_sources)
  cmake_path(GET source PARENT_PATH folder)
  cmake_path(GET folder FILENAME folder)
  if(NOT TARGET test_${folder})
    add_executable(test_${folder})
    target_link_libraries(test_${folder} PRIVATE test_main)
    add_test(NAME ${folder} COMMAND test_${folder} ${test_filter} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  endif()
  target_sources(test_${folder} PRIVATE ${source})
endforeach()

target_link_libraries(test_api PRIVATE bifold::bifold)
target_link_libraries(test_store PRIVATE bifold_hdf5)
target_link_libraries(test_linear PRIVATE bifold_suitesparse)
# The modules lie beside the program, not beside the tests.
target_compile_definitions(test_main PUBLIC BIFOLD_MODULES="${PROJECT_BINARY_DIR}")

find_package(nlohmann_json 3.9 REQUIRED)
target_link_libraries(test_simulation PRIVATE nlohmann_json::nlohmann_json)
foreach(test IN ITEMS test_cli test_cases)
  target_link_libraries(${test} PRIVATE nlohmann_json::nlohmann_json)
  target_compile_definitions(${test} PRIVATE BIFOLD_PROGRAM="$<TARGET_FILE:bifold>")
  add_dependencies(${test} bifold)
endforeach()

# The first Python on the path need not be the one that has the system's packages.
find_program(path_python python3)
foreach(candidate IN ITEMS ${path_python} /usr/bin/python3)
  set(python ${candidate})
  execute_process(COMMAND ${python} -c "import h5py, scipy" RESULT_VARIABLE import_status OUTPUT_QUIET ERROR_QUIET)
  if(import_status EQUAL 0)
    break()
  endif()
endforeach()
if(NOT import_status EQUAL 0)
  message(FATAL_ERROR "The tests need a Python with h5py and scipy. Install them, or set -DBIFOLD_TESTS=OFF.")
endif()
add_test(NAME h5py COMMAND ${python} ${CMAKE_CURRENT_SOURCE_DIR}/cli/h5py_test.py $<TARGET_FILE:bifold>)
add_test(NAME layout COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/layout_test.py)
add_test(NAME interrupts COMMAND ${python} ${CMAKE_CURRENT_SOURCE_DIR}/cli/interrupt_test.py $<TARGET_FILE:bifold>)
add_test(NAME sweep_program COMMAND ${python} ${CMAKE_CURRENT_SOURCE_DIR}/workflows/sweep/program_test.py $<TARGET_FILE:bifold>)
add_test(NAME trial COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/trial/trial.py $<TARGET_FILE:bifold> 180)
add_test(NAME trial_of_proofs COMMAND ${python} -B ${CMAKE_CURRENT_SOURCE_DIR}/trial/trial.py $<TARGET_FILE:bifold> 24 --prove)
add_test(NAME hostile COMMAND ${CMAKE_COMMAND} -E env BIFOLD_PROGRAM=$<TARGET_FILE:bifold>
                              ${python} -B -m unittest discover -s ${CMAKE_CURRENT_SOURCE_DIR}/hostile)
add_test(NAME files COMMAND ${CMAKE_COMMAND} -E env BIFOLD_PROGRAM=$<TARGET_FILE:bifold>
                            ${python} -B -m unittest discover -s ${CMAKE_CURRENT_SOURCE_DIR}/files)

add_test(NAME theorems COMMAND ${CMAKE_COMMAND} -E env BIFOLD_PROGRAM=$<TARGET_FILE:bifold>
                               ${python} -B -m unittest discover -s ${CMAKE_CURRENT_SOURCE_DIR}/theorems)
add_subdirectory(bench)
add_subdirectory(fuzz)
add_subdirectory(install)
