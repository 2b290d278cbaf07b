# posctl_fmt is fmt compiled from its headers, so that the program needs no libfmt where it runs.
#
# fmt's header-only mode does that too, but compiles all of it again in every file. It is the
# fallback for a version that cmake/fmt.cpp has not been tried with.

find_package(fmt REQUIRED)
if(fmt_VERSION VERSION_GREATER_EQUAL 9 AND fmt_VERSION VERSION_LESS 13)
  add_library(posctl_fmt STATIC "${CMAKE_CURRENT_LIST_DIR}/fmt.cpp")
  set_target_properties(posctl_fmt PROPERTIES UNITY_BUILD OFF)
  target_include_directories(posctl_fmt SYSTEM PUBLIC
    $<TARGET_PROPERTY:fmt::fmt-header-only,INTERFACE_INCLUDE_DIRECTORIES>)
else()
  add_library(posctl_fmt INTERFACE)
  target_link_libraries(posctl_fmt INTERFACE fmt::fmt-header-only)
endif()
