# libFuzzer comes with Clang.
if(NOT CMAKE_CXX_COMPILER_ID STREQUAL Clang OR NOT BIFOLD_SANITISE MATCHES address)
  return()
endif()

# Only coverage of the parsers guides the fuzzer.
set(parser_sources
    model/readers/*.cpp core/expression/derivative.cpp core/expression/graph.cpp core/expression/operation.cpp
    core/expression/removable.cpp model/model.cpp core/support/*.cpp workflows/claims/compiler.cpp
    workflows/claims/estimate.cpp workflows/claims/lowering.cpp workflows/claims/paths.cpp
    workflows/claims/vocabulary.cpp results/study/options.cpp workflows/sweep/parameter_sets.cpp)
list(TRANSFORM parser_sources PREPEND ${PROJECT_SOURCE_DIR}/lib/bifold/)
file(GLOB_RECURSE parser_sources CONFIGURE_DEPENDS ${parser_sources})
list(FILTER parser_sources EXCLUDE REGEX "/version.cpp$")
set_property(SOURCE ${parser_sources} TARGET_DIRECTORY bifold_library APPEND
             PROPERTY COMPILE_OPTIONS -fsanitize=fuzzer-no-link)

add_custom_target(fuzzers)
foreach(name IN ITEMS csv model ode claim)
  add_executable(fuzz_${name} ${name}.cpp)
  target_link_libraries(fuzz_${name} PRIVATE bifold_library -fsanitize=fuzzer)
  add_dependencies(fuzzers fuzz_${name})
endforeach()
