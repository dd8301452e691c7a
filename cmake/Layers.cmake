# The layers, lowest first. Each may include only itself and those before it, and
# scripts/check-layers reads this list too.
set(LOADLINE_LAYERS
  core/base core/spec core/stats core/io core/load core/verdict core/search core/plugin
  harness/results/model harness/results/json harness/results/analysis harness/results/render
  harness/system/host harness/system/tuning harness/system/monitor harness/system/services
  harness/cluster harness/run harness/cli)

# loadline_add_layers(PART) makes the library loadline_NAME for each layer in core or harness. Its
# include folder holds a link to that layer alone, so an upward include does not compile.
function(loadline_add_layers part)
  set(below Loadline::sdk)
  foreach(layer ${LOADLINE_LAYERS})
    cmake_path(GET layer FILENAME name)
    if(layer MATCHES "^${part}/")
      set(view ${PROJECT_BINARY_DIR}/layers/${name})
      cmake_path(GET layer PARENT_PATH parent)
      file(MAKE_DIRECTORY ${view}/${parent})
      file(CREATE_LINK ${PROJECT_SOURCE_DIR}/${layer} ${view}/${layer} SYMBOLIC)
      file(GLOB sources CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/${layer}/*.cpp)
      list(FILTER sources EXCLUDE REGEX "/main\\.cpp$")
      add_library(loadline_${name} STATIC ${sources})
      target_include_directories(loadline_${name} PUBLIC ${view})
      target_link_libraries(loadline_${name} PUBLIC ${below} PRIVATE loadline_warnings)
      loadline_unite(loadline_${name})
    endif()
    set(below loadline_${name})
  endforeach()
endfunction()
