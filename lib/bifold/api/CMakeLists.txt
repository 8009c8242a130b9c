# bifold::bifold gives its users the headers and C++20, and of bifold_library's needs only those of the linker.
add_library(bifold_api INTERFACE)
add_library(bifold::bifold ALIAS bifold_api)
target_include_directories(bifold_api INTERFACE ${PROJECT_SOURCE_DIR}/lib)
target_compile_features(bifold_api INTERFACE cxx_std_20)
target_compile_definitions(bifold_api INTERFACE BIFOLD_LINKED_MODULES="${PROJECT_BINARY_DIR}")
target_link_libraries(bifold_api INTERFACE $<LINK_ONLY:bifold_library>)

install(TARGETS bifold_library ARCHIVE DESTINATION lib COMPONENT library)
install(FILES ../bifold.hpp DESTINATION include/bifold COMPONENT library)
install(FILES model.hpp result.hpp traced.hpp DESTINATION include/bifold/api COMPONENT library)
install(FILES ../support/error.hpp DESTINATION include/bifold/support COMPONENT library)
