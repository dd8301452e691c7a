# loadline_add_bundled_plugin(NAME LIBRARY... [COLD FOLDER...]) builds the current folder as NAME.so.
# All but its entry point is also the library loadline_NAME_code, for the tests.
function(loadline_add_bundled_plugin name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" COLD)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/plugin\\.cpp$")
  add_library(loadline_${name}_code STATIC ${sources})
  target_include_directories(loadline_${name}_code PUBLIC .)
  target_link_libraries(loadline_${name}_code PUBLIC Loadline::sdk ${arg_UNPARSED_ARGUMENTS} PRIVATE loadline_warnings)
  loadline_unite(loadline_${name}_code COLD ${arg_COLD})

  loadline_add_plugin(${name} plugin.cpp)
  target_link_libraries(${name} PRIVATE loadline_${name}_code loadline_warnings)
  set_target_properties(${name} PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${LOADLINE_PLUGIN_DIR})
  add_dependencies(plugins ${name})
  install(TARGETS ${name} DESTINATION lib/loadline/plugins)
endfunction()

find_package(PkgConfig REQUIRED)

add_custom_target(plugins)
add_subdirectory(common/commands)
add_subdirectory(common/http)
add_subdirectory(common/kv)
add_subdirectory(common/regex)
add_subdirectory(memcached)
add_subdirectory(redis)
add_subdirectory(video)
add_subdirectory(web)
