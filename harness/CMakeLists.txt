find_package(cereal REQUIRED)
find_package(CLI11 REQUIRED)
find_package(nlohmann_json REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(PROMETHEUS REQUIRED IMPORTED_TARGET prometheus-cpp-pull prometheus-cpp-core)
find_package(zstd REQUIRED)

# The HTML report carries its style and its script.
foreach(kind css js)
  file(READ results/render/page.${kind} page_${kind})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS results/render/page.${kind})
endforeach()
configure_file(results/render/assets.hpp.in generated/page_assets.hpp @ONLY)

# Nothing here is on a request's path, and full optimisation doubles the time to build it.
add_compile_options($<$<CONFIG:Release>:-O1>)
set_source_files_properties(cluster/wire.cpp PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)

loadline_add_layers(harness)
target_link_libraries(loadline_model PUBLIC nlohmann_json::nlohmann_json)
target_include_directories(loadline_render SYSTEM PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)
target_compile_definitions(loadline_monitor PRIVATE
  LOADLINE_VERSION="${PROJECT_VERSION}"
  LOADLINE_BUILD_TYPE="${CMAKE_BUILD_TYPE}"
  LOADLINE_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
target_link_libraries(loadline_cluster PRIVATE cereal::cereal zstd::libzstd_shared)
target_link_libraries(loadline_run PRIVATE PkgConfig::PROMETHEUS)

add_executable(loadline cli/main.cpp)
target_link_libraries(loadline PRIVATE loadline_cli CLI11::CLI11 loadline_warnings)

# Only this module links MPI, and the program loads it only under mpirun.
find_package(MPI COMPONENTS C)
if(MPI_C_FOUND)
  add_library(loadline_mpi MODULE cluster/mpi/module.cpp)
  target_include_directories(loadline_mpi PRIVATE ${PROJECT_BINARY_DIR}/layers/cluster)
  target_compile_definitions(loadline_mpi PRIVATE OMPI_SKIP_MPICXX MPICH_SKIP_MPICXX)
  target_link_libraries(loadline_mpi PRIVATE MPI::MPI_C loadline_warnings)
  set_target_properties(loadline_mpi PROPERTIES
    PREFIX "" OUTPUT_NAME mpi LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/loadline)
  add_dependencies(loadline loadline_mpi)
endif()
