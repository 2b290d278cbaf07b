# What src/tune needs: the C that boards run, for the simulated one, and Asio for the serial port.

add_library(posctl_anticog STATIC src/anticog/anticog.c src/anticog/anticog_line.c)
set_target_properties(posctl_anticog PROPERTIES C_STANDARD 99 C_EXTENSIONS OFF UNITY_BUILD OFF)
target_link_libraries(posctl_tune PUBLIC posctl_anticog)

# Standalone Asio is only headers, and has no CMake package.
find_path(ASIO_INCLUDE_DIR asio/serial_port.hpp REQUIRED)
target_include_directories(posctl_tune SYSTEM PRIVATE "${ASIO_INCLUDE_DIR}")
posctl_release_level(port_level -O1)
set_source_files_properties(src/tune/port.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON
                            COMPILE_OPTIONS "${port_level}" COMPILE_DEFINITIONS ASIO_STANDALONE)
if(WIN32)
  set_property(SOURCE src/tune/port.cpp APPEND PROPERTY COMPILE_DEFINITIONS _WIN32_WINNT=0x0601)
  target_link_libraries(posctl_tune PRIVATE ws2_32)
endif()

add_executable(tune_motors EXCLUDE_FROM_ALL bench/tune.cpp)
set_target_properties(tune_motors PROPERTIES UNITY_BUILD OFF)
target_link_libraries(tune_motors PRIVATE posctl_tune)
