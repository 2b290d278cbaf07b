# posctl_layer(NAME [private libraries...])
#
# Makes src/NAME a static library that links the layer declared before it, and so all of those.
# Files in src/NAME/templates, and the C and the starters of src/runtime and src/methods, are
# compiled in as text: see src/core/embedded.hpp.

function(posctl_embed output)
  set(body "")
  foreach(file IN LISTS ARGN)
    file(READ "${file}" text)
    file(RELATIVE_PATH name "${PROJECT_SOURCE_DIR}/src" "${file}")
    string(APPEND body "      {\"${name}\", R\"posctl(${text})posctl\"},\n")
  endforeach()
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${ARGN})
  set(EMBEDDED_FILES "${body}")
  configure_file("${PROJECT_SOURCE_DIR}/cmake/embedded.cpp.in" "${output}" @ONLY)
endfunction()

# A third of the build's time goes to these headers. A compiler cache does better without them.
function(posctl_precompile target)
  if(NOT CMAKE_CXX_COMPILER_LAUNCHER)
    target_precompile_headers(${target} PRIVATE <algorithm> <complex> <functional> <map> <memory>
                              <optional> <variant> <vector> <fmt/format.h>)
  endif()
endfunction()

function(posctl_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/${name}/*.cpp")
  if(name STREQUAL "core")
    file(GLOB texts CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/src/*/templates/*"
         "${PROJECT_SOURCE_DIR}/src/runtime/*.[ch]" "${PROJECT_SOURCE_DIR}/src/methods/*/*.[ch]"
         "${PROJECT_SOURCE_DIR}/src/methods/*/*.json")
    posctl_embed("${PROJECT_BINARY_DIR}/embedded.cpp" ${texts})
    list(APPEND sources "${PROJECT_BINARY_DIR}/embedded.cpp")
  endif()
  add_library(posctl_${name} STATIC ${sources})
  posctl_precompile(posctl_${name})
  target_include_directories(posctl_${name} PUBLIC "${PROJECT_SOURCE_DIR}/src")
  target_link_libraries(posctl_${name} PUBLIC ${POSCTL_TOP_LAYER} PRIVATE ${ARGN})
  set(POSCTL_TOP_LAYER posctl_${name} PARENT_SCOPE)
endfunction()
