find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(OpenSSL REQUIRED)
find_library(WSLAY_LIBRARY wslay REQUIRED)
pkg_check_modules(GUMBO REQUIRED IMPORTED_TARGET GLOBAL gumbo)

loadline_add_bundled_plugin(web loadline_http loadline_plugin_commands fmt::fmt nlohmann_json::nlohmann_json
                            PkgConfig::GUMBO loadline_regex OpenSSL::Crypto ${WSLAY_LIBRARY}
                            COLD import readers analysis writer commands)
