find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)

add_library(loadline_plugin_commands INTERFACE)
target_include_directories(loadline_plugin_commands INTERFACE ..)
target_link_libraries(loadline_plugin_commands INTERFACE CLI11::CLI11 fmt::fmt)
