find_package(benchmark REQUIRED)
find_package(GTest REQUIRED)
find_package(PkgConfig REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

include_directories(${PROJECT_SOURCE_DIR})

set(test_plugin_dir ${CMAKE_CURRENT_BINARY_DIR}/plugins)
add_custom_target(test_plugins)
add_custom_target(unit_tests)
function(add_test_plugin name source)
  cmake_path(ABSOLUTE_PATH source BASE_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR}/plugins/fixtures)
  loadline_add_plugin(${name} ${source})
  target_compile_definitions(${name} PRIVATE ${ARGN})
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${test_plugin_dir})
  add_dependencies(test_plugins ${name})
endfunction()
add_test_plugin(lines lines.cpp)
add_test_plugin(null null.c)
add_test_plugin(too_new null.c INTERFACE_VERSION=999)
add_test_plugin(incomplete null.c INCOMPLETE)
add_test_plugin(foreign foreign.c)
add_test_plugin(throwing throwing.cpp)
set(frozen ${CMAKE_CURRENT_SOURCE_DIR}/compatibility/interface-3)
add_test_plugin(frozen ${frozen}/ping.c)
target_include_directories(frozen BEFORE PRIVATE ${frozen})

# A plugin that was written for a released SDK must compile with today's.
add_test_plugin(released_redis ${CMAKE_CURRENT_SOURCE_DIR}/compatibility/release-0.1.0/redis.cpp)

# The tests build the examples against an installation. Here they and the SDK get the warnings.
file(GLOB sources ${PROJECT_SOURCE_DIR}/examples/plugins/*/*.c*)
add_library(example_plugins OBJECT ${sources})
target_link_libraries(example_plugins PRIVATE Loadline::sdk loadline_warnings)
target_link_libraries(lines PRIVATE loadline_warnings)

# Starting the validator takes longer than most trials, so tests leave their reports for one last test.
set(kept_reports_dir ${CMAKE_CURRENT_BINARY_DIR}/reports)
file(MAKE_DIRECTORY ${kept_reports_dir})
add_test(NAME Reports.StartWithNone COMMAND find ${kept_reports_dir} -type f -delete)
add_test(NAME Reports.MatchTheSchema COMMAND /usr/bin/python3 ${CMAKE_CURRENT_SOURCE_DIR}/support/validate_reports.py
         ${PROJECT_SOURCE_DIR}/docs/report.schema.json ${kept_reports_dir}
         ${CMAKE_CURRENT_SOURCE_DIR}/compatibility/release-0.1/search.json)
set_tests_properties(Reports.StartWithNone PROPERTIES FIXTURES_SETUP reports)
set_tests_properties(Reports.MatchTheSchema PROPERTIES FIXTURES_CLEANUP reports)

file(GLOB sources CONFIGURE_DEPENDS support/*.cpp)
list(FILTER sources EXCLUDE REGEX allocations.cpp)
add_library(test_support STATIC ${sources})
target_link_libraries(test_support PUBLIC loadline_plugin nlohmann_json::nlohmann_json GTest::gmock)
target_compile_options(test_support PRIVATE -O0)
set_source_files_properties(support/simulation.cpp support/simulated_search.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
loadline_unite(test_support)
target_compile_definitions(test_support PUBLIC
  LOADLINE_PROGRAM="$<TARGET_FILE:loadline>"
  PLUGIN_DIR="${LOADLINE_PLUGIN_DIR}"
  TEST_PLUGIN_DIR="${test_plugin_dir}"
  KEPT_REPORTS_DIR="${kept_reports_dir}"
  BUILD_DIR="${PROJECT_BINARY_DIR}"
  SOURCE_DIR="${PROJECT_SOURCE_DIR}")

function(add_test_program name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${ARGN})
  add_executable(${name} ${sources})
  target_link_libraries(${name} PRIVATE test_support GTest::gmock_main)
  target_compile_options(${name} PRIVATE -O0)  # a third of the build time
  loadline_unite(${name})
  add_dependencies(${name} loadline plugins schema servers test_plugins)
  if(NOT name MATCHES "^(e2e|server|simulation)_")
    add_dependencies(unit_tests ${name})
  endif()
  if(name STREQUAL simulation_tests)  # they only compute, and must not delay the tests beside them
    set_target_properties(${name} PROPERTIES CROSSCOMPILING_EMULATOR "nice;-n;15")
  endif()
  set(options NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60 PROPERTIES TIMEOUT 600 LABELS ${name} FIXTURES_REQUIRED reports)
  gtest_discover_tests(${name} TEST_FILTER -*OnAQuietCore* ${options})
  gtest_discover_tests(${name} TEST_FILTER *OnAQuietCore* ${options} RUN_SERIAL ON)
endfunction()
add_test_program(core_tests core/*_test.cpp support/allocations.cpp)
target_link_libraries(core_tests PRIVATE rapidcheck)
# Apart from the others, whose unoptimised copies of inline functions would replace the core's.
add_test_program(simulation_tests simulations/*_test.cpp)
target_compile_options(simulation_tests PRIVATE $<$<CONFIG:Release>:-O2>)
foreach(plugin memcached redis video web)
  add_test_program(${plugin}_tests plugins/${plugin}/*_test.cpp)
  target_link_libraries(${plugin}_tests PRIVATE loadline_${plugin}_code rapidcheck)
endforeach()
add_test_program(kv_tests plugins/kv/*_test.cpp)
pkg_check_modules(LIBMEMCACHED REQUIRED IMPORTED_TARGET libmemcached)
target_link_libraries(kv_tests PRIVATE loadline_kv PkgConfig::LIBMEMCACHED)
add_test_program(sdk_tests plugins/sdk/*_test.cpp)
add_test_program(harness_tests harness/*_test.cpp)
target_link_libraries(harness_tests PRIVATE loadline_run rapidcheck)
add_test_program(parts_tests servers/parts/*_test.cpp)
target_link_libraries(parts_tests PRIVATE loadline_origin_code loadline_proxy_code rapidcheck)
add_test_program(server_tests servers/proxy_test.cpp servers/origin_test.cpp)
target_link_libraries(server_tests PRIVATE loadline_origin_code loadline_proxy_code)
add_test_program(http_tests plugins/http/*_test.cpp)
target_link_libraries(http_tests PRIVATE loadline_http)
add_test_program(e2e_tests e2e/*.cpp)
find_package(ZLIB REQUIRED)
pkg_check_modules(ENCODERS REQUIRED IMPORTED_TARGET libbrotlienc libzstd)
target_link_libraries(e2e_tests PRIVATE PkgConfig::ENCODERS ZLIB::ZLIB)
gtest_discover_tests(e2e_tests TEST_PREFIX OnCurl. NO_PRETTY_VALUES DISCOVERY_TIMEOUT 60
  TEST_FILTER Video*:*/VideoOver.*:SessionLogs.*:Web*:*/WebOver.*:Elgg.*:WordPress.*-VideoStudy.TheNetflixLike*:VideoStudy.AFitted*
  PROPERTIES TIMEOUT 600 LABELS e2e_tests FIXTURES_REQUIRED reports ENVIRONMENT LOADLINE_TEST_ON_CURL=1)

add_library(fuzz_targets STATIC fuzz/file_targets.cpp fuzz/manifest_targets.cpp fuzz/wire_targets.cpp)
target_link_libraries(fuzz_targets PUBLIC test_support PRIVATE loadline_run
  loadline_memcached_code loadline_redis_code loadline_video_code loadline_web_code loadline_origin_code loadline_proxy_code)
target_compile_options(fuzz_targets PRIVATE $<$<CONFIG:Release>:-O0>)
loadline_unite(fuzz_targets)
add_test_program(fuzz_tests fuzz/*_test.cpp)
target_link_libraries(fuzz_tests PRIVATE fuzz_targets)
add_executable(fuzzer EXCLUDE_FROM_ALL fuzz/fuzzer.cpp)
target_link_libraries(fuzzer PRIVATE fuzz_targets -fsanitize=fuzzer)
set_target_properties(fuzzer PROPERTIES ENABLE_EXPORTS ON)
add_dependencies(fuzzer plugins)

add_executable(bare_loop benchmarks/bare_loop.cpp)
add_executable(framework_benchmark benchmarks/framework_benchmark.cpp support/allocations.cpp)
target_link_libraries(framework_benchmark PRIVATE loadline_plugin benchmark::benchmark)
target_compile_definitions(framework_benchmark PRIVATE TEST_PLUGIN_DIR="${test_plugin_dir}")
add_dependencies(framework_benchmark null)
add_executable(merge_benchmark benchmarks/merge_benchmark.cpp)
target_link_libraries(merge_benchmark PRIVATE loadline_run test_support benchmark::benchmark)
add_custom_target(benchmarks DEPENDS merge_benchmark bare_loop framework_benchmark)
