find_package(fmt REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(pugixml REQUIRED)

loadline_add_bundled_plugin(video loadline_http loadline_plugin_commands Boost::headers fmt::fmt
                            nlohmann_json::nlohmann_json loadline_regex pugixml::pugixml
                            COLD commands)
