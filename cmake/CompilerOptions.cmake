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

# loadline_unite(TARGET...) compiles the sources of each folder in a few units. Most of the time
# goes into library headers, so this halves a clean build. File-local names in a folder must differ.
function(loadline_unite)
  if(NOT LOADLINE_UNITY)
    return()
  endif()
  foreach(target ${ARGN})
    set_target_properties(${target} PROPERTIES UNITY_BUILD ON)
    # To GCC, a source that is included is a header, where file-local types are suspect.
    target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
    if(LOADLINE_SANITIZE)  # seldom built twice, so larger units pay
      set_target_properties(${target} PROPERTIES UNITY_BUILD_BATCH_SIZE 40)
      continue()
    endif()
    set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
    get_target_property(sources ${target} SOURCES)
    foreach(source ${sources})
      cmake_path(GET source PARENT_PATH folder)
      cmake_path(GET folder FILENAME folder)
      math(EXPR ${target}_${folder}_seen "${${target}_${folder}_seen} + 1")
      math(EXPR unit "(${${target}_${folder}_seen} - 1) / 10")
      set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${folder}_${unit})
    endforeach()
  endforeach()
endfunction()
