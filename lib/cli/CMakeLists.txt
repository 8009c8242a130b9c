find_package(CLI11 2.1 REQUIRED)

add_executable(bifold main.cpp arguments.cpp console.cpp)
target_link_libraries(bifold PRIVATE bifold::bifold CLI11::CLI11)
set_target_properties(bifold PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
install(TARGETS bifold RUNTIME DESTINATION bin)

# Start-up is most of a small run: load no C++ runtime and relocate nothing. The C library stays shared, for dlopen.
if(BIFOLD_STATIC)
  include(CheckLinkerFlag)
  set(quick_start -static-libstdc++ -static-libgcc -no-pie LINKER:--gc-sections LINKER:--as-needed)
  check_linker_flag(CXX "${quick_start}" BIFOLD_QUICK_START_LINKS)
  if(BIFOLD_QUICK_START_LINKS)
    target_link_options(bifold PRIVATE ${quick_start})
  endif()
endif()
