find_package(fmt REQUIRED)
find_package(OpenSSL REQUIRED)
find_package(ZLIB REQUIRED)
find_package(zstd REQUIRED)
find_package(Threads REQUIRED)
find_package(yaml-cpp REQUIRED)
find_library(IDN2_LIBRARY idn2 REQUIRED)

# All that a plugin sees.
add_library(loadline_sdk INTERFACE)
add_library(Loadline::sdk ALIAS loadline_sdk)
set_target_properties(loadline_sdk PROPERTIES EXPORT_NAME sdk)
target_include_directories(loadline_sdk INTERFACE
  $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_compile_features(loadline_sdk INTERFACE cxx_std_20)

loadline_add_layers(core)
target_link_libraries(loadline_base
  PUBLIC fmt::fmt Threads::Threads PRIVATE Boost::headers ZLIB::ZLIB zstd::libzstd_shared)
target_link_libraries(loadline_spec PRIVATE yaml-cpp)
target_link_libraries(loadline_io PRIVATE OpenSSL::SSL ${IDN2_LIBRARY})
target_link_libraries(loadline_plugin PRIVATE ${CMAKE_DL_LIBS})
