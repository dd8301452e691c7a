find_package(Boost 1.74 REQUIRED)
find_package(CLI11 REQUIRED)
find_package(fmt REQUIRED)

loadline_add_bundled_plugin(video loadline_http Boost::headers CLI11::CLI11 fmt::fmt)
set_source_files_properties(commands.cpp PROPERTIES COMPILE_OPTIONS -O1)  # halves its build time
