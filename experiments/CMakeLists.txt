ntrai_add_sources()
ntrai_embed(reportAssets report/assets/*)
ntrai_embed(problemFiles ${CMAKE_CURRENT_SOURCE_DIR}/problems/*.mod)
find_package(Threads REQUIRED)
target_link_libraries(ntrai PRIVATE $<BUILD_INTERFACE:Boost::program_options> $<BUILD_INTERFACE:Threads::Threads>
                                    ${CMAKE_DL_LIBS})

# Code that runs once a command is compiled for a quick build.
file(GLOB run_once CONFIGURE_DEPENDS archive/*.cpp cli/*.cpp cluster/*.cpp plan/*.cpp records/manifest_json.cpp)
set_property(SOURCE ${run_once} TARGET_DIRECTORY ntrai APPEND PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)

set_property(SOURCE plan/environment.cpp TARGET_DIRECTORY ntrai APPEND PROPERTY COMPILE_DEFINITIONS
             NTRAI_VERSION="${PROJECT_VERSION}" NTRAI_COMPILER="${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")

set(commit_source ${CMAKE_CURRENT_BINARY_DIR}/commit.cpp)
add_custom_target(ntrai_commit BYPRODUCTS ${commit_source} VERBATIM COMMENT "Noting the commit"
                  COMMAND ${CMAKE_COMMAND} -DSOURCE_DIR=${PROJECT_SOURCE_DIR} -DOUTPUT=${commit_source}
                          -P ${CMAKE_CURRENT_SOURCE_DIR}/plan/commit.cmake)
add_dependencies(ntrai ntrai_commit)
target_sources(ntrai PRIVATE ${commit_source})

# Peers are loaded when a run asks for them, so the build needs none of them.
option(NTRAI_WITH_IPOPT "Offer Ipopt as a peer, where it is installed" ON)
if(NOT NTRAI_WITH_IPOPT)
  set_property(SOURCE peers/ipopt_library.cpp TARGET_DIRECTORY ntrai APPEND
               PROPERTY COMPILE_DEFINITIONS NTRAI_WITHOUT_IPOPT)
endif()

add_executable(ntrai_cli cli/main.cpp)
target_link_libraries(ntrai_cli PRIVATE ntrai)
set_target_properties(ntrai_cli PROPERTIES OUTPUT_NAME ntrai RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})
