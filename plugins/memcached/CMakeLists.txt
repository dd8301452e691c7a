# All but the entry point, so that tests can link it too.
add_library(loadline_memcached_code STATIC
  client.cpp
  keyspace.cpp
  requests.cpp
  stream_channel.cpp
  text_protocol.cpp
  values.cpp
  workload.cpp)
target_link_libraries(loadline_memcached_code PUBLIC Loadline::sdk PRIVATE loadline_warnings)

loadline_add_plugin(memcached plugin.cpp)
target_link_libraries(memcached PRIVATE loadline_memcached_code loadline_warnings)
set_target_properties(memcached PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${LOADLINE_PLUGIN_DIR})
