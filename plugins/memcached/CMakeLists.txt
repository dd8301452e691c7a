# All but the entry point, so that tests can link it too.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
list(FILTER sources EXCLUDE REGEX "/plugin\\.cpp$")
add_library(loadline_memcached_code STATIC ${sources})
target_include_directories(loadline_memcached_code PUBLIC .)
target_link_libraries(loadline_memcached_code PUBLIC Loadline::sdk PRIVATE loadline_warnings)

loadline_add_plugin(memcached plugin.cpp)
target_link_libraries(memcached PRIVATE loadline_memcached_code loadline_warnings)
set_target_properties(memcached PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${LOADLINE_PLUGIN_DIR})
