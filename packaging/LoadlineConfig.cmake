# find_package(Loadline) gives the target Loadline::sdk and the function loadline_add_plugin().
include(${CMAKE_CURRENT_LIST_DIR}/LoadlineTargets.cmake)
include(${CMAKE_CURRENT_LIST_DIR}/LoadlineAddPlugin.cmake)
