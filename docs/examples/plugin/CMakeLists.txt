cmake_minimum_required(VERSION 3.22)
project(my_plugin LANGUAGES CXX)

find_package(ntrai 1.2 REQUIRED)

add_library(mine MODULE mine.cpp)
target_link_libraries(mine PRIVATE ntrai::ntrai)
