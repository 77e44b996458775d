# The Python package. A plain build leaves it in BUILD/python, for PYTHONPATH; pip and ./dev wheel install it.
if(NOT Python_EXECUTABLE)
  find_program(Python_EXECUTABLE ${NTRAI_PYTHON} REQUIRED)
endif()
find_package(Python 3.11 REQUIRED COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_ROOT
                OUTPUT_STRIP_TRAILING_WHITESPACE)
find_package(nanobind CONFIG REQUIRED)

file(GLOB sources CONFIGURE_DEPENDS *.cpp)
nanobind_add_module(ntrai_python NB_SUPPRESS_WARNINGS NB_DOMAIN ntrai ${sources})
target_link_libraries(ntrai_python PRIVATE ntrai ntrai_internal)
if(NTRAI_MERGE_SOURCES)
  ntrai_merge(ntrai_python experiments/python)
endif()
set(package ${PROJECT_BINARY_DIR}/python/ntrai)
set_target_properties(ntrai_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package})

file(GLOB modules CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/ntrai ntrai/*.py ntrai/*.pyi ntrai/py.typed)
file(MAKE_DIRECTORY ${package})
foreach(module IN LISTS modules)
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/ntrai/${module} ${package}/${module} SYMBOLIC)
endforeach()
# With this, BUILD/ntrai finds the package and its Python, for a plugin.
file(WRITE ${PROJECT_BINARY_DIR}/python/interpreter ${Python_EXECUTABLE})

if(SKBUILD)
  # A wheel can hold no symbolic link, so the library's file takes the name by which it is loaded.
  get_target_property(soversion ntrai SOVERSION)
  set_target_properties(ntrai PROPERTIES VERSION ${soversion} INSTALL_RPATH_USE_LINK_PATH ON)
  set_target_properties(ntrai_cli ntrai_python PROPERTIES INSTALL_RPATH "$ORIGIN")
  install(TARGETS ntrai ntrai_cli ntrai_python RUNTIME DESTINATION ntrai LIBRARY DESTINATION ntrai NAMELINK_SKIP)
  install(FILES launcher.py DESTINATION . RENAME _ntrai_launcher.py)
endif()
