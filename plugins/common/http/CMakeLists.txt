find_package(CURL REQUIRED)

# What the plugins that speak HTTP share. It too sees only the public headers.
file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(loadline_http STATIC ${sources})
target_include_directories(loadline_http PUBLIC include)
target_link_libraries(loadline_http PUBLIC Loadline::sdk CURL::libcurl PRIVATE loadline_warnings)
loadline_unite(loadline_http)
