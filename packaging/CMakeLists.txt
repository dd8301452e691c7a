# The layout is the same under every prefix, since the program finds its files relative to itself.
include(CMakePackageConfigHelpers)

set(spec_schema ${PROJECT_BINARY_DIR}/share/loadline/schemas/spec.schema.json)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/loadline/schemas)
add_custom_command(OUTPUT ${spec_schema}
  COMMAND ${CMAKE_COMMAND} -E env LOADLINE_PLUGIN_PATH= $<TARGET_FILE:loadline> schema > ${spec_schema}
  DEPENDS loadline memcached redis video web)
add_custom_target(schema ALL DEPENDS ${spec_schema})

configure_file(loadline.pc.in loadline.pc @ONLY)
configure_file(loadline.1.in loadline.1 @ONLY)
write_basic_package_version_file(LoadlineConfigVersion.cmake COMPATIBILITY AnyNewerVersion
                                 ARCH_INDEPENDENT)

set(root ${PROJECT_SOURCE_DIR})
set(here ${CMAKE_CURRENT_BINARY_DIR})
install(TARGETS loadline DESTINATION bin)
install(TARGETS loadline_sdk EXPORT LoadlineTargets)
install(EXPORT LoadlineTargets NAMESPACE Loadline:: DESTINATION share/cmake/Loadline)
install(FILES LoadlineConfig.cmake ${here}/LoadlineConfigVersion.cmake
              ${root}/cmake/LoadlineAddPlugin.cmake DESTINATION share/cmake/Loadline)
install(FILES ${here}/loadline.pc DESTINATION share/pkgconfig)
install(FILES ${here}/loadline.1 DESTINATION share/man/man1)
install(FILES completion.bash RENAME loadline DESTINATION share/bash-completion/completions)
install(FILES ${spec_schema} ${root}/docs/report.schema.json DESTINATION share/loadline/schemas)
install(FILES grafana-dashboard.json DESTINATION share/loadline)
install(DIRECTORY ${root}/core/include/loadline DESTINATION include)
install(DIRECTORY ${root}/workloads DESTINATION share/loadline)
install(DIRECTORY ${root}/examples/plugins DESTINATION share/loadline/examples PATTERN build EXCLUDE)
install(DIRECTORY ${root}/docs DESTINATION share/doc/loadline)
install(FILES ${root}/README.md DESTINATION share/doc/loadline)
foreach(folder workloads examples)  # for the manual's links
  file(CREATE_LINK ../../loadline/${folder} ${CMAKE_CURRENT_BINARY_DIR}/${folder} SYMBOLIC)
  install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${folder} DESTINATION share/doc/loadline)
endforeach()
install(FILES ${root}/LICENSE RENAME copyright DESTINATION share/doc/loadline)
if(TARGET loadline_mpi)
  set_target_properties(loadline_mpi PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS loadline_mpi DESTINATION lib/loadline COMPONENT mpi)
endif()

# The MPI module is a package of its own, so that one machine needs no MPI.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME loadline)
set(CPACK_PACKAGE_CONTACT "The Loadline project")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION net)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_MAIN_PACKAGE_NAME loadline)
set(CPACK_DEBIAN_MAIN_DESCRIPTION "The program, its plugins and workloads, and the headers for writing plugins.")
set(CPACK_DEBIAN_MAIN_PACKAGE_RECOMMENDS memcached)
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "ffmpeg, loadline-mpi, nginx-light, redis-server")
set(CPACK_DEBIAN_MPI_DESCRIPTION "The module that lets mpirun spread a test over several machines.")
set(CPACK_DEBIAN_MPI_PACKAGE_DEPENDS "loadline (= ${PROJECT_VERSION}), openmpi-bin")
include(CPack)
