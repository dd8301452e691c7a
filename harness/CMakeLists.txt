find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

# The HTML report carries its style and its script.
foreach(kind css js)
  file(READ page/page.${kind} page_${kind})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS page/page.${kind})
endforeach()
configure_file(page/assets.hpp.in generated/page_assets.hpp @ONLY)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/cli/[^/]*$")
add_library(loadline_harness STATIC ${sources})
target_include_directories(loadline_harness SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_link_libraries(loadline_harness
  PUBLIC loadline_core nlohmann_json::nlohmann_json
  PRIVATE loadline_warnings)
target_compile_definitions(loadline_harness PRIVATE
  LOADLINE_VERSION="${PROJECT_VERSION}"
  LOADLINE_BUILD_TYPE="${CMAKE_BUILD_TYPE}"
  LOADLINE_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")

file(GLOB sources CONFIGURE_DEPENDS cli/*.cpp)
add_executable(loadline ${sources})
target_link_libraries(loadline PRIVATE loadline_harness CLI11::CLI11 loadline_warnings)

# Nothing here is on a request's path, and full optimisation doubles the time to build it.
foreach(target loadline loadline_harness)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:-O1>)
endforeach()
