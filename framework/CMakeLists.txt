ntrai_add_sources()
target_link_libraries(ntrai PRIVATE $<BUILD_INTERFACE:Eigen3::Eigen>)

# The loops over vectors. Without reassociation, vector instructions round as scalar ones do.
file(GLOB_RECURSE numerical CONFIGURE_DEPENDS solver/*.cpp linalg/*.cpp model/graph/*.cpp)
set_property(SOURCE ${numerical} TARGET_DIRECTORY ntrai APPEND PROPERTY COMPILE_OPTIONS $<$<CONFIG:Release>:-O3>)

# Only the sequential MUMPS: the parallel one, dmumps, aborts in a program that has not called MPI_Init.
find_library(NTRAI_MUMPS_LIBRARY NAMES dmumps_seq REQUIRED)
find_path(NTRAI_MUMPS_INCLUDE_DIR dmumps_c.h PATH_SUFFIXES MUMPS mumps REQUIRED)
target_include_directories(ntrai SYSTEM PRIVATE ${NTRAI_MUMPS_INCLUDE_DIR})
target_link_libraries(ntrai PRIVATE ${NTRAI_MUMPS_LIBRARY} ${CMAKE_DL_LIBS})

find_library(NTRAI_METIS_LIBRARY metis REQUIRED)
find_path(NTRAI_METIS_INCLUDE_DIR metis.h PATH_SUFFIXES metis REQUIRED)
target_include_directories(ntrai SYSTEM PRIVATE ${NTRAI_METIS_INCLUDE_DIR})
target_link_libraries(ntrai PRIVATE ${NTRAI_METIS_LIBRARY})

# Without OpenMP, the key `threads` is accepted and one thread does the work.
find_package(OpenMP COMPONENTS CXX)
if(OpenMP_CXX_FOUND)
  separate_arguments(openmp_options NATIVE_COMMAND "${OpenMP_CXX_FLAGS}")
  set_property(SOURCE linalg/team.cpp TARGET_DIRECTORY ntrai APPEND PROPERTY COMPILE_OPTIONS ${openmp_options})
  target_link_libraries(ntrai PRIVATE ${OpenMP_CXX_LIBRARIES})
endif()
