find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(RE2 REQUIRED IMPORTED_TARGET GLOBAL re2)

loadline_add_bundled_plugin(web loadline_http fmt::fmt nlohmann_json::nlohmann_json PkgConfig::RE2)
