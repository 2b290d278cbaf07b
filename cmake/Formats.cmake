# The libraries behind the binary formats of logs.

find_package(ZLIB REQUIRED)
target_link_libraries(posctl_measure PRIVATE ZLIB::ZLIB)

# matio is not linked: src/measure/log/matlab.cpp loads it by its soname when a file needs it.
option(POSCTL_MATIO "Read MATLAB files, if matio is found" ON)
if(POSCTL_MATIO AND UNIX)
  find_path(MATIO_INCLUDE_DIR matio.h)
  find_library(MATIO_LIBRARY matio)
endif()
if(POSCTL_MATIO AND MATIO_INCLUDE_DIR AND MATIO_LIBRARY MATCHES "\\.(so|dylib)$")
  file(REAL_PATH "${MATIO_LIBRARY}" matio_name)
  if(matio_name MATCHES "libmatio\\.so\\.([0-9]+)")
    set(matio_name "${CMAKE_MATCH_0}")
    set(POSCTL_MATIO_PACKAGE "libmatio${CMAKE_MATCH_1}") # Debian's
  endif()
  target_compile_definitions(posctl_measure PRIVATE POSCTL_MATIO="${matio_name}")
  target_include_directories(posctl_measure SYSTEM PRIVATE "${MATIO_INCLUDE_DIR}")
  target_link_libraries(posctl_measure PRIVATE ${CMAKE_DL_LIBS})
else()
  message(STATUS "Without matio, this posctl will not read MATLAB files")
endif()
