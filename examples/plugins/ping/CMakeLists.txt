cmake_minimum_required(VERSION 3.25)
project(PingPlugin LANGUAGES C)
if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release)
endif()

find_package(Loadline REQUIRED)
loadline_add_plugin(ping ping.c)
