cmake_minimum_required(VERSION 3.22)

# pip cannot install Debian's packages, so name all that are missing, before a search stops at the first.
if(SKBUILD AND NOT NTRAI_TRUST_PACKAGES)
  execute_process(COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/dev missing ${Python_EXECUTABLE}
                  OUTPUT_VARIABLE missing OUTPUT_STRIP_TRAILING_WHITESPACE)
  if(missing)
    message(FATAL_ERROR "To build ntrai, first install these packages, as Debian names them:\n  apt install ${missing}\n"
            "If they are in a place of your own, name it in the environment variable CMAKE_PREFIX_PATH, or skip this "
            "check with CMAKE_ARGS=-DNTRAI_TRUST_PACKAGES=ON.")
  endif()
endif()

project(ntrai VERSION 1.2.0 LANGUAGES CXX
        DESCRIPTION "A research framework for nonlinear optimization methods")

option(NTRAI_BUILD_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(NTRAI_INSTALL "Install the program, the library and its CMake package" ${PROJECT_IS_TOP_LEVEL})
option(NTRAI_BUILD_PYTHON "Build the Python package" OFF)
option(NTRAI_MERGE_SOURCES "Compile a folder at a time: a first build is quicker, and a rebuild slower" ON)
option(NTRAI_WARNINGS_AS_ERRORS "Fail on compiler warnings" OFF)
option(NTRAI_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  find_program(NTRAI_CCACHE ccache)
  if(NTRAI_CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${NTRAI_CCACHE})
  endif()
endif()
string(REPLACE "-O3" "-O2" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
set(CMAKE_CXX_EXTENSIONS OFF)
if(NTRAI_SANITIZE)
  string(REPLACE "-O2" "-O1" CMAKE_CXX_FLAGS_RELEASE "${CMAKE_CXX_FLAGS_RELEASE}")
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer -g1)
  add_link_options(-fsanitize=address,undefined)
endif()

find_package(Eigen3 3.4 REQUIRED NO_MODULE)
find_package(Boost 1.74 CONFIG REQUIRED COMPONENTS program_options)
find_package(spdlog REQUIRED)
find_package(nlohmann_json 3 REQUIRED)

# What the project's own code is compiled with; none of it reaches a user's targets.
add_library(ntrai_internal INTERFACE)
target_include_directories(ntrai_internal INTERFACE ${PROJECT_SOURCE_DIR})
target_link_libraries(ntrai_internal INTERFACE Boost::headers spdlog::spdlog nlohmann_json::nlohmann_json)
# Fused multiply-adds would make the same source round differently on arm64 and x86-64.
target_compile_options(ntrai_internal INTERFACE -Wall -Wextra -Wpedantic -Wshadow -Wno-missing-field-initializers
                       -ffp-contract=off -fno-math-errno -fno-semantic-interposition
                       $<$<BOOL:${NTRAI_WARNINGS_AS_ERRORS}>:-Werror>)

# Shared, because a linker drops self-registering strategies from a static library.
add_library(ntrai SHARED)
add_library(ntrai::ntrai ALIAS ntrai)
target_compile_features(ntrai PUBLIC cxx_std_20)
target_include_directories(ntrai PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/framework/include>
                                        $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/experiments/include>)
target_link_libraries(ntrai PRIVATE $<BUILD_INTERFACE:ntrai_internal>)
# A minor release keeps sources working, but a program must be compiled again.
set_target_properties(ntrai PROPERTIES VERSION ${PROJECT_VERSION}
                      SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR})
# Calls within the library go straight to their target: a small solve is thousands of short calls.
target_compile_options(ntrai PRIVATE -fno-plt -fvisibility-inlines-hidden)
target_link_options(ntrai PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:-Bsymbolic-functions>)
# A project that includes this one and names no build type would get a solver many times slower.
target_compile_options(ntrai PRIVATE $<$<CONFIG:>:-O2>)

# Adds every source file below the current folder to the library.
function(ntrai_add_sources)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cpp)
  list(FILTER sources EXCLUDE REGEX "/main\\.cpp$|/experiments/python/[^/]*$")
  target_sources(ntrai PRIVATE ${sources})
endfunction()

# Defines `std::span<const EmbeddedFile> ntrai::FUNCTION()`, which returns the files that match the patterns.
function(ntrai_embed function)
  file(GLOB files CONFIGURE_DEPENDS ${ARGN})
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  set(entries "")
  foreach(path IN LISTS files)
    get_filename_component(name "${path}" NAME_WLE)
    file(READ "${path}" text)
    string(APPEND entries "    {\"${name}\", R\"embedded(${text})embedded\"},\n")
  endforeach()
  set(source ${PROJECT_BINARY_DIR}/embedded/${function}.cpp)
  file(WRITE ${source}.new
       "#include <span>\n#include \"framework/text/embedded.hpp\"\nnamespace ntrai {\n"
       "std::span<const EmbeddedFile> ${function}() {\n  static const EmbeddedFile kFiles[] = {\n${entries}  };\n"
       "  return kFiles;\n}\n}\n")
  file(COPY_FILE ${source}.new ${source} ONLY_IF_DIFFERENT)
  target_sources(ntrai PRIVATE ${source})
endfunction()

# Compiles a target's sources in one folder as one unit, because the standard headers take longer than most of our
# files. Their private names must then differ. A file that is compiled unlike the folder's first stays apart. CMake's own
# unity files name absolute paths, which ccache cannot match across clones.
function(ntrai_merge target folder)
  get_target_property(all ${target} SOURCES)
  file(GLOB sources ${PROJECT_SOURCE_DIR}/${folder}/*.cpp)
  set(merged "")
  set(text "")
  foreach(source IN LISTS sources)
    get_property(definitions SOURCE ${source} PROPERTY COMPILE_DEFINITIONS)
    get_property(options SOURCE ${source} PROPERTY COMPILE_OPTIONS)
    if(NOT merged)
      set(shared_options "${options}")
    endif()
    if(source IN_LIST all AND NOT definitions AND "${options}" STREQUAL "${shared_options}")
      list(APPEND merged ${source})
      file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR} ${source})
      string(APPEND text "#include \"${name}\"\n")
    endif()
  endforeach()
  list(LENGTH merged count)
  if(count GREATER 1)
    set(unit ${CMAKE_BINARY_DIR}/ntrai-merged/${folder}.cpp)
    file(CONFIGURE OUTPUT ${unit} CONTENT "${text}")
    set_source_files_properties(${merged} PROPERTIES HEADER_FILE_ONLY ON)
    set_source_files_properties(${unit} PROPERTIES COMPILE_OPTIONS "${shared_options}")
    target_sources(${target} PRIVATE ${unit})
  endif()
endfunction()

add_subdirectory(framework)
add_subdirectory(strategies)
add_subdirectory(experiments)
if(NTRAI_MERGE_SOURCES)
  # Strategies stay apart, so that a new one is a file that stands alone.
  file(GLOB_RECURSE folders RELATIVE ${PROJECT_SOURCE_DIR} framework/*.cpp experiments/*.cpp)
  list(TRANSFORM folders REPLACE "/[^/]*$" "")
  list(REMOVE_DUPLICATES folders)
  foreach(folder IN LISTS folders)
    ntrai_merge(ntrai ${folder})
  endforeach()
endif()
add_executable(ntrai::cli ALIAS ntrai_cli)

set(NTRAI_PYTHON python3 CACHE STRING "A Python with the packages of tests/requirements.txt")
if(NTRAI_BUILD_PYTHON)
  add_subdirectory(experiments/python)
endif()

if(NTRAI_INSTALL)
  include(GNUInstallDirs)
  include(CMakePackageConfigHelpers)
  file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
  set_target_properties(ntrai_cli PROPERTIES EXPORT_NAME cli INSTALL_RPATH "$ORIGIN/${bin_to_lib}")
  set_target_properties(ntrai PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS ntrai ntrai_cli EXPORT ntrai INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
  install(DIRECTORY framework/include/ experiments/include/ TYPE INCLUDE)
  install(DIRECTORY docs configs TYPE DOC PATTERN build EXCLUDE)

  # The public headers need only the standard library, so the exported targets are the whole package.
  set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/ntrai)
  install(EXPORT ntrai NAMESPACE ntrai:: FILE ntraiConfig.cmake DESTINATION ${package_folder})
  write_basic_package_version_file(ntraiConfigVersion.cmake COMPATIBILITY SameMajorVersion)
  install(FILES ${PROJECT_BINARY_DIR}/ntraiConfigVersion.cmake DESTINATION ${package_folder})
endif()

if(NTRAI_INSTALL AND PROJECT_IS_TOP_LEVEL)
  set(CPACK_GENERATOR DEB)
  set(CPACK_PACKAGE_CONTACT "The ntrai project")
  set(CPACK_PACKAGE_DIRECTORY ${PROJECT_BINARY_DIR})
  set(CPACK_STRIP_FILES ON)
  set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
  set(CPACK_DEBIAN_PACKAGE_SECTION math)
  set(CPACK_DEBIAN_PACKAGE_DESCRIPTION "A trust-region solver made of exchangeable strategies, with a runner for
studies, their statistics and reports, and the C++ library.")
  set(CPACK_DEBIAN_PACKAGE_SUGGESTS coinor-libipopt1v5)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
  set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
  include(CPack)
endif()

if(NTRAI_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
