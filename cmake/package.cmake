# The CMake package, the manual, and the Debian packages. Each target has its install rule beside it.

# The files that libbifold.a is linked with, in order.
set(linked_libraries)
foreach(target bifold_suitesparse bifold_sundials bifold_mpfi bifold_hdf5)
  get_target_property(libraries ${target} INTERFACE_LINK_LIBRARIES)
  list(APPEND linked_libraries ${libraries})
endforeach()
list(FILTER linked_libraries EXCLUDE REGEX "::")
list(APPEND linked_libraries ${CMAKE_DL_LIBS} -pthread)

include(CMakePackageConfigHelpers)
configure_package_config_file(cmake/bifold-config.cmake.in package/bifold-config.cmake
                              INSTALL_DESTINATION lib/cmake/bifold NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file(package/bifold-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(DIRECTORY ${PROJECT_BINARY_DIR}/package/ DESTINATION lib/cmake/bifold COMPONENT library)
install(FILES README.md cmake/third-party.md DESTINATION share/doc/bifold)
install(FILES cmake/third-party.md DESTINATION share/doc/libbifold-dev COMPONENT library)
install(DIRECTORY docs DESTINATION share/doc/bifold)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The bifold maintainers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)

set(CPACK_DEBIAN_PROGRAM_PACKAGE_NAME bifold)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PROGRAM_DESCRIPTION "Equilibria, bifurcation diagrams, R0, trajectories, sweeps and checked claims.")
set(CPACK_DEBIAN_PROGRAM_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PROGRAM_PACKAGE_RECOMMENDS "gnuplot-nox | gnuplot")

set(CPACK_DEBIAN_LIBRARY_PACKAGE_NAME libbifold-dev)
set(CPACK_DEBIAN_LIBRARY_PACKAGE_SECTION libdevel)
set(CPACK_DEBIAN_LIBRARY_DESCRIPTION "The static C++ library, its headers and its CMake package.")
set(CPACK_DEBIAN_LIBRARY_PACKAGE_DEPENDS
    "bifold (= ${PROJECT_VERSION}), libhdf5-dev, libaec-dev, zlib1g-dev, libsuitesparse-dev, libsundials-dev, libmpfi-dev, libmpfr-dev, libgmp-dev")
include(CPack)
