find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)

loadline_add_bundled_plugin(web loadline_http fmt::fmt nlohmann_json::nlohmann_json PkgConfig::RE2)
