find_package(Boost 1.74 REQUIRED)
find_package(fmt REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(ZLIB REQUIRED)
find_package(zstd REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)

# All that a plugin sees.
add_library(loadline_sdk INTERFACE)
add_library(Loadline::sdk ALIAS loadline_sdk)
set_target_properties(loadline_sdk PROPERTIES EXPORT_NAME sdk)
target_include_directories(loadline_sdk INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(loadline_sdk INTERFACE cxx_std_20)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
add_library(loadline_core STATIC ${sources})
target_include_directories(loadline_core PUBLIC ${PROJECT_SOURCE_DIR})
target_link_libraries(loadline_core
  PUBLIC Loadline::sdk fmt::fmt Threads::Threads
  PRIVATE Boost::headers OpenSSL::SSL yaml-cpp ZLIB::ZLIB zstd::libzstd_shared
          ${CMAKE_DL_LIBS} loadline_warnings)
loadline_unite(loadline_core)
