find_package(CLI11 2.1 REQUIRED)

add_executable(bifold main.cpp arguments.cpp console.cpp)
target_link_libraries(bifold PRIVATE bifold_library CLI11::CLI11)
set_target_properties(bifold PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
# Code that runs once costs by its size, not by its instructions.
target_compile_options(bifold PRIVATE $<$<CONFIG:Release>:-Os>)
install(TARGETS bifold RUNTIME DESTINATION bin)
