# The flags of every target.
#
# No fused multiply-add: the same input then gives the same bytes on every processor, and the exact
# products of src/lti/wide.cpp stay exact.

if(MSVC)
  set(warnings_as_errors /WX)
  add_compile_options(/W3 /permissive- /utf-8 /bigobj /fp:precise)
  add_compile_definitions(_CRT_SECURE_NO_WARNINGS _CRT_NONSTDC_NO_WARNINGS)
  if(CMAKE_CXX_COMPILER_ID STREQUAL "Clang")
    add_compile_options(/clang:-ffp-contract=off)
  endif()
else()
  set(warnings_as_errors -Werror)
  set(CMAKE_CXX_FLAGS_RELEASE "-O2 -DNDEBUG")
  add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -ffp-contract=off)
endif()
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  add_compile_options(-Wno-restrict) # GCC 12 raises it falsely inside std::string
endif()
if(WIN32)
  add_compile_definitions(NOMINMAX=1 WIN32_LEAN_AND_MEAN)
endif()
if(MINGW)
  add_compile_options(-Wa,-mbig-obj)
  add_link_options(-static)
endif()

if(POSCTL_WERROR)
  add_compile_options(${warnings_as_errors})
endif()
if(POSCTL_SANITIZE)
  add_compile_options(-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all
                      -D_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()

# Sets `result` to another level of optimization for a release, where the compiler has levels.
function(posctl_release_level result level)
  if(MSVC)
    set(${result} "" PARENT_SCOPE)
  else()
    set(${result} $<$<CONFIG:Release>:${level}> PARENT_SCOPE)
  endif()
endfunction()
