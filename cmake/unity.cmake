# bifold_unity(TARGET) compiles the target's sources of each folder as one unit. Most of a file's time goes into the
# headers and the templates of Eigen and the standard library, which a unit pays for once. A source with options of its
# own stays apart.
function(bifold_unity target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${BIFOLD_UNITY} UNITY_BUILD_MODE GROUP)
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
endfunction()
