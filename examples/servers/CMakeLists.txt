find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS common/*.cpp)
add_library(loadline_server_common STATIC ${sources})
target_link_libraries(loadline_server_common PUBLIC loadline_monitor PRIVATE CLI11::CLI11 loadline_warnings)
target_include_directories(loadline_server_common PUBLIC ${PROJECT_SOURCE_DIR})
target_compile_options(loadline_server_common PRIVATE $<$<CONFIG:Release>:-O1>)
loadline_unite(loadline_server_common)

# loadline_add_server(NAME LIBRARY...) builds the folder NAME as loadline-NAME. All but its main.cpp
# is also the library loadline_NAME_code, for the tests.
function(loadline_add_server name)
  file(GLOB sources CONFIGURE_DEPENDS ${name}/*.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
  add_library(loadline_${name}_code STATIC ${sources})
  target_link_libraries(loadline_${name}_code PUBLIC loadline_server_common ${ARGN} PRIVATE loadline_warnings)
  loadline_unite(loadline_${name}_code)

  add_executable(loadline-${name} ${name}/main.cpp)
  target_link_libraries(loadline-${name} PRIVATE loadline_${name}_code loadline_warnings)
  add_dependencies(servers loadline-${name})
  install(TARGETS loadline-${name} DESTINATION bin)
endfunction()

add_custom_target(servers)
loadline_add_server(proxy)
loadline_add_server(origin Boost::headers)
