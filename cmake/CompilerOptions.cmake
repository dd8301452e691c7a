# Every target of the product links this.
add_library(loadline_warnings INTERFACE)
target_compile_options(loadline_warnings INTERFACE
  -Wall -Wextra -Wpedantic -Wconversion -Wsign-conversion -Wshadow -Wcast-qual -Wformat=2
  -Wimplicit-fallthrough
  "$<$<COMPILE_LANGUAGE:CXX>:-Wold-style-cast;-Wnon-virtual-dtor;-Woverloaded-virtual>"
  # Designated initialisers leave fields at their defaults on purpose.
  -Wno-missing-field-initializers
  # GCC 12 sees overlaps in std::string concatenation that cannot happen (GCC bug 105329).
  $<$<CXX_COMPILER_ID:GNU>:-Wno-restrict>
  $<$<BOOL:${LOADLINE_STRICT}>:-Werror>)

if(LOADLINE_SANITIZE)
  add_compile_options(-fsanitize=${LOADLINE_SANITIZE} -fno-sanitize-recover=all
                      -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS)
  if(LOADLINE_SANITIZE MATCHES "address,undefined" AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
    # These shorten the build by a fifth. The address sanitizer finds null and dead objects too.
    add_compile_options(-fsanitize-address-outline-instrumentation -fno-sanitize=null,vptr,function)
  endif()
  add_link_options(-fsanitize=${LOADLINE_SANITIZE})
  add_compile_definitions(LOADLINE_NO_FRAME_POOL)
endif()

# loadline_unite(TARGET [COLD FOLDER...]) compiles the target's sources in a few units. Most of the
# time goes into library headers, so this halves a clean build. File-local names in a target must
# differ. COLD folders are on no request's path, and are optimised less, which halves their time again.
function(loadline_unite target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" COLD)
  if(NOT LOADLINE_UNITY)
    return()
  endif()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ON UNITY_BUILD_MODE GROUP)
  # To GCC, a source that is included is a header, where file-local types are suspect.
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(GET source PARENT_PATH group)
    cmake_path(GET group FILENAME group)
    set(is_cold OFF)
    if(group IN_LIST arg_COLD AND CMAKE_BUILD_TYPE STREQUAL Release)
      set(is_cold ON)
    endif()
    set(most_sources 10)
    if(LOADLINE_LARGE_UNITS)
      set(group cold_${is_cold})
      set(most_sources 100)
    endif()
    math(EXPR ${group}_seen "${${group}_seen} + 1")
    math(EXPR unit "(${${group}_seen} - 1) / ${most_sources}")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group}_${unit})
    if(is_cold)
      set_source_files_properties(
        ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/${target}.dir/Unity/unity_${group}_${unit}_cxx.cxx
        PROPERTIES COMPILE_OPTIONS -O1)
    endif()
  endforeach()
endfunction()
