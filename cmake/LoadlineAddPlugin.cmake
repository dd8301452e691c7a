# loadline_add_plugin(NAME SOURCE...) builds NAME.so against the public headers alone.
function(loadline_add_plugin name)
  add_library(${name} MODULE ${ARGN})
  target_link_libraries(${name} PRIVATE Loadline::sdk)
  set_target_properties(${name} PROPERTIES
    PREFIX ""
    C_VISIBILITY_PRESET hidden
    CXX_VISIBILITY_PRESET hidden)
  # A sanitizer's runtime lives in the program, so its symbols stay undefined here.
  if(NOT LOADLINE_SANITIZE)
    target_link_options(${name} PRIVATE LINKER:--no-undefined)
  endif()
endfunction()
