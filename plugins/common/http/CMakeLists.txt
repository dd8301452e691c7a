find_package(CURL REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(ZLIB REQUIRED)
find_package(zstd REQUIRED)
pkg_check_modules(HTTP_CODECS REQUIRED IMPORTED_TARGET GLOBAL libbrotlidec libidn2 libnghttp2>=1.50)

# What the plugins that speak HTTP share. It too sees only the public headers.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(loadline_http STATIC ${sources})
target_include_directories(loadline_http PUBLIC include PRIVATE .)
target_link_libraries(loadline_http PUBLIC Loadline::sdk CURL::libcurl PRIVATE Boost::headers
  OpenSSL::SSL PkgConfig::HTTP_CODECS ZLIB::ZLIB zstd::libzstd_shared loadline_warnings)
loadline_unite(loadline_http)
