find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)

loadline_add_bundled_plugin(video loadline_http loadline_plugin_commands Boost::headers fmt::fmt
                            nlohmann_json::nlohmann_json PkgConfig::RE2 pugixml::pugixml)
# The commands are on no request's or log line's path, and this halves their build time.
set_source_files_properties(
  ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/loadline_video_code.dir/Unity/unity_commands_0_cxx.cxx
  PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
