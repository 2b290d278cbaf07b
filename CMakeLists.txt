cmake_minimum_required(VERSION 3.20)
project(posctl VERSION 0.1.0 LANGUAGES CXX
        DESCRIPTION "Designs controllers that remove speed ripple that repeats with shaft angle")

option(POSCTL_TESTS "Build the tests" OFF)
option(POSCTL_WERROR "Treat warnings as errors" OFF)
option(POSCTL_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(CMAKE_UNITY_BUILD "Compile each folder as one unit" ON)

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

find_package(CLI11 2 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(FastFloat REQUIRED)
find_package(fmt REQUIRED)
find_package(Threads REQUIRED)

# No fused multiply-add: the same input gives the same bytes on every processor.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict) # GCC 12 raises it falsely inside std::string
endif()
if(POSCTL_WERROR)
  add_compile_options(-Werror)
endif()
if(POSCTL_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
                      -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

include(cmake/Layers.cmake)
posctl_layer(core)
posctl_layer(lti Eigen3::Eigen)
posctl_layer(text nlohmann_json::nlohmann_json)
posctl_layer(drive nlohmann_json::nlohmann_json)
posctl_layer(analysis)
posctl_layer(tuning Eigen3::Eigen nlohmann_json::nlohmann_json)
posctl_layer(runtime)
posctl_layer(methods nlohmann_json::nlohmann_json)
posctl_layer(measure Eigen3::Eigen FastFloat::fast_float)
posctl_layer(sim Eigen3::Eigen)
posctl_layer(codegen)
posctl_layer(output nlohmann_json::nlohmann_json)
posctl_layer(report)
posctl_layer(jobs)
set_source_files_properties(src/sim/rotor.cpp src/sim/step_table.cpp
                            PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O3> SKIP_UNITY_BUILD_INCLUSION ON)
target_link_libraries(posctl_core PUBLIC fmt::fmt Threads::Threads)

file(GLOB cli_sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(posctl ${cli_sources})
target_link_libraries(posctl PRIVATE ${POSCTL_TOP_LAYER} CLI11::CLI11)
posctl_group_by_folder(posctl)
# Nothing here is hot, and CLI11 takes long to optimize.
target_compile_options(posctl PRIVATE $<$<CONFIG:Release>:-O1>)

include(cmake/Install.cmake)

if(POSCTL_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
