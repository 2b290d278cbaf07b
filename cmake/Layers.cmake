# posctl_layer(NAME [private libraries...])
#
# Makes src/NAME a static library that links the layer declared before it, and so all of those.
# Files in src/NAME/templates, src/anticog, and the C and the starters of src/runtime and
# src/methods, are compiled in as text: see src/core/embedded.hpp.

function(posctl_embed output)
  set(body "")
  foreach(file IN LISTS ARGN)
    file(READ "${file}" text)
    file(RELATIVE_PATH name "${PROJECT_SOURCE_DIR}/src" "${file}")
    # Cut at the blank lines, since MSVC takes at most 16 kB in one piece of a literal.
    string(REPLACE "\n\n" "\n)posctl\" R\"posctl(\n" text "${text}")
    string(APPEND body "      {\"${name}\", R\"posctl(${text})posctl\"},\n")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  set(EMBEDDED_FILES "${body}")
  configure_file("${PROJECT_SOURCE_DIR}/cmake/embedded.cpp.in" "${output}" @ONLY)
endfunction()

# Most of a file's time in the compiler, and nearly all of it in clang-tidy, goes to the same library
# headers. So each folder is compiled as one unit, and the private names within it have to differ.
# -DCMAKE_UNITY_BUILD=OFF compiles each file alone.
function(posctl_group_by_folder target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP OPTIMIZE_DEPENDENCIES ON
    UNITY_BUILD_CODE_BEFORE_INCLUDE "// NOLINTNEXTLINE(bugprone-suspicious-include)")
  get_target_property(sources ${target} SOURCES)
  foreach(source IN LISTS sources)
    if(NOT source MATCHES "/(main|embedded)\\.cpp$" AND source MATCHES "([a-z_]+)/[a-z0-9_]+\\.cpp$")
      set_source_files_properties("${source}" PROPERTIES UNITY_GROUP ${CMAKE_MATCH_1})
    endif()
  endforeach()
endfunction()

function(posctl_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/${name}/*.cpp")
  if(name STREQUAL "core")
    file(GLOB texts CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/*/templates/*"
         "${PROJECT_SOURCE_DIR}/src/runtime/*.[ch]" "${PROJECT_SOURCE_DIR}/src/methods/*/*.[ch]"
         "${PROJECT_SOURCE_DIR}/src/methods/*/*.json" "${PROJECT_SOURCE_DIR}/src/anticog/*.[ch]")
    posctl_embed("${PROJECT_BINARY_DIR}/embedded.cpp" ${texts})
    list(APPEND sources "${PROJECT_BINARY_DIR}/embedded.cpp")
  endif()
  add_library(posctl_${name} STATIC ${sources})
  posctl_group_by_folder(posctl_${name})
  target_include_directories(posctl_${name} PUBLIC "${PROJECT_SOURCE_DIR}/src")
  target_link_libraries(posctl_${name} PUBLIC ${POSCTL_TOP_LAYER} PRIVATE ${ARGN})
  set(POSCTL_TOP_LAYER posctl_${name} PARENT_SCOPE)
endfunction()
