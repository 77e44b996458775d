cmake_minimum_required(VERSION 3.22)
project(ntrai_examples LANGUAGES CXX)

find_package(ntrai 1.0 REQUIRED)

foreach(example operators callbacks observer own_rule own_filter own_step)
  add_executable(${example} ${example}.cpp)
  target_link_libraries(${example} PRIVATE ntrai::ntrai)
endforeach()
