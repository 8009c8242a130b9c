# Only `./run fuzz` builds these. libFuzzer comes with Clang.
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL Clang OR NOT BIFOLD_SANITISE MATCHES address)
  return()
endif()

# The parsers alone, which are a fifth of the library and need none of its numerics.
set(parser_sources
    readers/*.cpp expression/derivative.cpp expression/graph.cpp expression/operation.cpp expression/removable.cpp
    model/model.cpp support/*.cpp claims/compiler.cpp claims/estimate.cpp claims/lowering.cpp claims/paths.cpp
    claims/vocabulary.cpp study/options.cpp sweep/parameter_sets.cpp)
list(TRANSFORM parser_sources PREPEND ${PROJECT_SOURCE_DIR}/lib/bifold/)
file(GLOB_RECURSE parser_sources CONFIGURE_DEPENDS ${parser_sources})
list(FILTER parser_sources EXCLUDE REGEX "/version.cpp$")
add_library(parsers STATIC EXCLUDE_FROM_ALL ${parser_sources})
target_include_directories(parsers PUBLIC ${PROJECT_SOURCE_DIR}/lib)
target_compile_definitions(parsers PRIVATE BIFOLD_MODULE_FOLDER="")
# With the same flag in the library, ccache compiles each of these files once.
set_property(SOURCE ${parser_sources} TARGET_DIRECTORY parsers bifold_library APPEND
             PROPERTY COMPILE_OPTIONS -fsanitize=fuzzer-no-link)

add_custom_target(fuzzers)
foreach(name IN ITEMS csv model ode claim)
  add_executable(fuzz_${name} EXCLUDE_FROM_ALL ${name}.cpp)
  target_link_libraries(fuzz_${name} PRIVATE parsers ${CMAKE_DL_LIBS} -fsanitize=fuzzer)
  add_dependencies(fuzzers fuzz_${name})
endforeach()
