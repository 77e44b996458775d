add_library(sample_plugin MODULE ${CMAKE_CURRENT_LIST_DIR}/sample_plugin.cpp)
target_link_libraries(sample_plugin PRIVATE ntrai ntrai_internal)
target_compile_options(sample_plugin PRIVATE -O0)
