find_package(CLI11 2.1 REQUIRED)

add_library(bifold_cli OBJECT main.cpp arguments.cpp console.cpp heap.cpp)
target_link_libraries(bifold_cli PUBLIC bifold_library PRIVATE CLI11::CLI11)
# Code that runs once costs by its size, not by its instructions.
target_compile_options(bifold_cli PRIVATE $<$<CONFIG:Release>:-Os>)

# Start-up is most of a small run: load no C++ runtime and relocate nothing.
set(quick_start -static-libstdc++ -static-libgcc -no-pie LINKER:--gc-sections LINKER:--as-needed)
if(BIFOLD_STATIC)
  include(CheckLinkerFlag)
  check_linker_flag(CXX "${quick_start}" BIFOLD_QUICK_START_LINKS)
  check_linker_flag(CXX "-static;LINKER:--wrap=dlopen" BIFOLD_WHOLLY_STATIC_LINKS)
endif()

function(bifold_program name destination)
  add_executable(${name} twin.cpp)
  target_link_libraries(${name} PRIVATE bifold_cli)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
  if(BIFOLD_STATIC AND BIFOLD_QUICK_START_LINKS)
    target_link_options(${name} PRIVATE ${quick_start})
  endif()
  install(TARGETS ${name} RUNTIME DESTINATION ${destination})
endfunction()

bifold_program(bifold bin)

# Where every library has an archive, the C library is static too, and a twin loads the modules: see twin.hpp.
get_cmake_property(libraries CACHE_VARIABLES)
list(FILTER libraries INCLUDE REGEX "^BIFOLD_(ARCHIVE_|LIBRARY_|CVODE$)")
set(has_archives ${BIFOLD_STATIC_HDF5_LINKS})
foreach(library IN LISTS libraries)
  if(${library} AND NOT ${library} MATCHES "\\.a$")
    set(has_archives OFF)
  endif()
endforeach()
if(BIFOLD_STATIC AND BIFOLD_WHOLLY_STATIC_LINKS AND has_archives AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
  bifold_program(bifold_dynamic lib/bifold)
  add_dependencies(bifold bifold_dynamic)
  target_compile_definitions(bifold PRIVATE BIFOLD_HAS_TWIN)
  target_link_options(bifold PRIVATE -static LINKER:--wrap=dlopen LINKER:--wrap=dlerror)
  # A linker writes piecemeal. Written again in large blocks, and with the code from its first byte on, the program lies in
  # the page cache in huge pages, where the file system has them, and maps with a few faults instead of a hundred.
  target_link_options(bifold PRIVATE LINKER:-z,noseparate-code)
  add_custom_command(TARGET bifold POST_BUILD COMMAND cp $<TARGET_FILE:bifold> $<TARGET_FILE:bifold>.copy
                     COMMAND dd if=$<TARGET_FILE:bifold> of=$<TARGET_FILE:bifold>.copy bs=4M status=none
                     COMMAND mv $<TARGET_FILE:bifold>.copy $<TARGET_FILE:bifold>)
endif()
