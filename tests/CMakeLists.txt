find_package(benchmark REQUIRED)
find_package(GTest REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

set(test_plugin_dir ${CMAKE_CURRENT_BINARY_DIR}/plugins)
add_custom_target(test_plugins)
function(add_test_plugin name source)
  loadline_add_plugin(${name} plugins/fixtures/${source})
  target_compile_definitions(${name} PRIVATE ${ARGN})
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${test_plugin_dir})
  add_dependencies(test_plugins ${name})
endfunction()
add_test_plugin(lines lines.cpp)
add_test_plugin(null null.c)
add_test_plugin(too_new null.c INTERFACE_VERSION=999)
add_test_plugin(incomplete null.c INCOMPLETE)
add_test_plugin(foreign foreign.c)
# The SDK is all headers, so this is where the compiler checks it.
target_link_libraries(lines PRIVATE loadline_warnings)

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp)
list(FILTER sources EXCLUDE REGEX allocations.cpp)
add_library(test_support STATIC ${sources})
target_link_libraries(test_support PUBLIC loadline_core nlohmann_json::nlohmann_json GTest::gmock)
target_compile_definitions(test_support PUBLIC
  LOADLINE_PROGRAM="$<TARGET_FILE:loadline>"
  PLUGIN_DIR="${LOADLINE_PLUGIN_DIR}"
  TEST_PLUGIN_DIR="${test_plugin_dir}"
  SOURCE_DIR="${PROJECT_SOURCE_DIR}")

function(add_test_program name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE test_support GTest::gmock_main)
  target_compile_options(${name} PRIVATE -O0)  # a third of the build time
  add_dependencies(${name} loadline plugins test_plugins)
  gtest_discover_tests(${name} NO_PRETTY_VALUES PROPERTIES TIMEOUT 600)
endfunction()
add_test_program(core_tests core/*_test.cpp support/allocations.cpp)
target_link_libraries(core_tests PRIVATE rapidcheck)
foreach(plugin memcached video)
  add_test_program(${plugin}_tests plugins/${plugin}/*_test.cpp)
  target_link_libraries(${plugin}_tests PRIVATE loadline_${plugin}_code rapidcheck)
endforeach()
add_test_program(e2e_tests e2e/*_test.cpp)

add_executable(bare_loop benchmarks/bare_loop.cpp)
add_executable(framework_benchmark benchmarks/framework_benchmark.cpp support/allocations.cpp)
target_link_libraries(framework_benchmark PRIVATE loadline_core benchmark::benchmark)
target_compile_definitions(framework_benchmark PRIVATE TEST_PLUGIN_DIR="${test_plugin_dir}")
add_dependencies(framework_benchmark null)
add_custom_target(benchmarks DEPENDS bare_loop framework_benchmark)
