find_package(Catch2 2.13 REQUIRED)

# One test program for each folder, so that a change rebuilds and reruns little.
add_library(test_main OBJECT main.cpp)
target_link_libraries(test_main PUBLIC Catch2::Catch2 bifold::bifold)
target_include_directories(test_main PUBLIC ${CMAKE_CURRENT_SOURCE_DIR})
# Tests spend their time in the library; optimising their own code only lengthens the build.
target_compile_options(test_main PUBLIC -O0)
target_compile_definitions(test_main PUBLIC CATCH_CONFIG_FAST_COMPILE)

file(GLOB test_sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} */*_test.cpp)
foreach(source IN LISTS test_sources)
  cmake_path(GET source PARENT_PATH folder)
  if(NOT TARGET test_${folder})
    add_executable(test_${folder})
    target_link_libraries(test_${folder} PRIVATE test_main)
    add_test(NAME ${folder} COMMAND test_${folder} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  endif()
  target_sources(test_${folder} PRIVATE ${source})
endforeach()
