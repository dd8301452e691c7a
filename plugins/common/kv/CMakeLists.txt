# What the plugins for key-value stores share. It too sees only the public headers.
find_package(OpenSSL REQUIRED)
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(loadline_kv STATIC ${sources})
target_include_directories(loadline_kv PUBLIC ..)
target_link_libraries(loadline_kv PUBLIC Loadline::sdk PRIVATE loadline_warnings OpenSSL::Crypto)
loadline_unite(loadline_kv)
