pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET GLOBAL re2)

add_library(loadline_regex INTERFACE)
target_include_directories(loadline_regex INTERFACE ..)
target_link_libraries(loadline_regex INTERFACE PkgConfig::RE2)
