cmake_minimum_required(VERSION 3.25)
project(GetSetPlugin LANGUAGES CXX)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Loadline REQUIRED)
loadline_add_plugin(getset getset.cpp)
