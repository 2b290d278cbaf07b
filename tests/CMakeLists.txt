find_package(doctest REQUIRED)

# One doctest binary; one ctest entry for each folder that mirrors src/.
file(GLOB_RECURSE unit_sources CONFIGURE_DEPENDS main.cpp support/*.cpp *_test.cpp)
add_executable(posctl_tests ${unit_sources})
target_include_directories(posctl_tests PRIVATE .)
target_compile_definitions(posctl_tests PRIVATE POSCTL_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                DOCTEST_CONFIG_SUPER_FAST_ASSERTS)
target_compile_options(posctl_tests PRIVATE -O0)
target_link_libraries(posctl_tests PRIVATE ${POSCTL_TOP_LAYER} doctest::doctest
                                           nlohmann_json::nlohmann_json)
posctl_group_by_folder(posctl_tests)
set(folders "")
foreach(source IN LISTS unit_sources)
  file(RELATIVE_PATH name "${CMAKE_CURRENT_SOURCE_DIR}" "${source}")
  if(name MATCHES "^([a-z]+)/.*_test\\.cpp$")
    list(APPEND folders ${CMAKE_MATCH_1})
  endif()
endforeach()
list(REMOVE_DUPLICATES folders)
foreach(folder IN LISTS folders)
  add_test(NAME unit.${folder} COMMAND posctl_tests --source-file=*/tests/${folder}/*)
endforeach()

# Tests that drive the built program, the C compilers and other tools: Python's unittest.
# Debian's own interpreter comes first, because it is the one that sees Debian's modules.
find_program(POSCTL_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB_RECURSE scripts CONFIGURE_DEPENDS test_*.py)
foreach(script IN LISTS scripts)
  string(REGEX REPLACE ".*/([a-z]+)/test_([a-z0-9_]+)\\.py$" "\\1.\\2" name "${script}")
  add_test(NAME ${name} COMMAND ${POSCTL_PYTHON} -B ${script})
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
    "POSCTL=$<TARGET_FILE:posctl>;POSCTL_BUILD=${PROJECT_BINARY_DIR};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}/support")
endforeach()
