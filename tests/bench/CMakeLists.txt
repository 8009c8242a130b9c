# Only `./run bench` builds this, and only it needs Google Benchmark.
find_package(benchmark QUIET)
if(benchmark_FOUND)
  add_executable(kernels EXCLUDE_FROM_ALL kernels.cpp)
  target_link_libraries(kernels PRIVATE bifold_library benchmark::benchmark)
  target_compile_definitions(
    kernels PRIVATE BIFOLD_BENCH_MODEL="${CMAKE_CURRENT_SOURCE_DIR}/workloads/brusselator_20/brusselator_20.model")
  add_dependencies(kernels bifold)
endif()
