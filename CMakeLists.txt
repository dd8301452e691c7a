cmake_minimum_required(VERSION 3.25)
project(Loadline VERSION 0.1.0 LANGUAGES C CXX
        DESCRIPTION "Finds how much load a server can carry within its quality of service")

option(LOADLINE_TESTS "Build the tests and benchmarks" OFF)
option(LOADLINE_STRICT "Treat the product's warnings as errors" OFF)
option(LOADLINE_UNITY "Compile several sources as one unit" ON)
# A large unit takes over 1 GB to compile, and there are too few of them for many cores.
cmake_host_system_information(RESULT cores QUERY NUMBER_OF_LOGICAL_CORES)
cmake_host_system_information(RESULT megabytes QUERY TOTAL_PHYSICAL_MEMORY)
math(EXPR megabytes_per_core "${megabytes} / ${cores}")
set(suits_large_units OFF)
if(cores LESS_EQUAL 4 AND megabytes_per_core GREATER 3000)
  set(suits_large_units ON)
endif()
option(LOADLINE_LARGE_UNITS "Compile in fewer units: quicker from clean, slower after a change"
       ${suits_large_units})
set(LOADLINE_SANITIZE "" CACHE STRING "Sanitizers to build with, such as address,undefined")

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

# The program finds plugins and workloads relative to itself.
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
set(LOADLINE_PLUGIN_DIR ${PROJECT_BINARY_DIR}/lib/loadline/plugins)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/loadline)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/workloads ${PROJECT_BINARY_DIR}/share/loadline/workloads
     SYMBOLIC)

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME main)

include(cmake/CompilerOptions.cmake)
include(cmake/Layers.cmake)
include(cmake/LoadlineAddPlugin.cmake)

find_package(Boost 1.74 REQUIRED CONFIG)

add_subdirectory(core)
add_subdirectory(plugins)
add_subdirectory(harness)
add_subdirectory(examples/servers)
add_subdirectory(packaging)

if(LOADLINE_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
