cmake_minimum_required(VERSION 3.25)
project(Retex VERSION 0.1.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

option(RETEX_TESTS "Build the tests" ${PROJECT_IS_TOP_LEVEL})
option(RETEX_UNITY "Compile each folder as one unit" ON)
option(RETEX_WERROR "Treat warnings as errors" OFF)
option(RETEX_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(RETEX_SANITIZE_THREADS "Build with ThreadSanitizer" OFF)

find_program(CCACHE ccache)
if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
  set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
endif()

# Aggregates are initialised in part on purpose: their other members have defaults.
add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers)
if(RETEX_WERROR)
  add_compile_options(-Werror)
endif()
if(RETEX_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_compile_definitions(_GLIBCXX_ASSERTIONS)
  add_link_options(-fsanitize=address,undefined)
endif()
if(RETEX_SANITIZE_THREADS)
  add_compile_options(-fsanitize=thread)
  add_link_options(-fsanitize=thread)
endif()

find_package(Boost 1.81 REQUIRED)
find_package(fmt REQUIRED)
find_package(PkgConfig REQUIRED)

pkg_check_modules(GRPC QUIET IMPORTED_TARGET grpc++)
if(GRPC_FOUND AND PROJECT_IS_TOP_LEVEL)
  set(daemon_by_default ON)
endif()
option(RETEX_DAEMON "Build retexd and its clients, which need gRPC" ${daemon_by_default})
if(RETEX_DAEMON)
  if(NOT GRPC_FOUND)
    message(FATAL_ERROR "The daemon needs gRPC. Run tools/setup daemon, or configure with -DRETEX_DAEMON=OFF.")
  endif()
  find_package(Protobuf REQUIRED)
  find_program(GRPC_CPP_PLUGIN grpc_cpp_plugin REQUIRED)
endif()

pkg_check_modules(OPEN_MPI QUIET IMPORTED_TARGET ompi-c)
if(OPEN_MPI_FOUND AND PROJECT_IS_TOP_LEVEL)
  set(cluster_by_default ON)
endif()
option(RETEX_CLUSTER "Build retex-cluster, which runs rules on the ranks of Open MPI" ${cluster_by_default})
if(RETEX_CLUSTER AND NOT OPEN_MPI_FOUND)
  message(FATAL_ERROR "A cluster needs Open MPI. Run tools/setup cluster, or configure with -DRETEX_CLUSTER=OFF.")
endif()

# Compiles each folder of a target as one unit. Most of a file's time goes to the same headers and templates, so this
# builds several times faster. Names in unnamed namespaces must then differ within a folder.
function(retex_unite target)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
    cmake_path(ABSOLUTE_PATH source)
    cmake_path(GET source PARENT_PATH folder)
    cmake_path(GET folder FILENAME group)
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP ${group})
  endforeach()
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${RETEX_UNITY} UNITY_BUILD_MODE GROUP)
endfunction()

# Makes the library retex_NAME of every source under the current folder. The other arguments are what it may use.
function(retex_library name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.cc)
  add_library(retex_${name} STATIC ${sources})
  target_include_directories(retex_${name} PUBLIC ${PROJECT_SOURCE_DIR} ${PROJECT_SOURCE_DIR}/include)
  target_compile_features(retex_${name} PUBLIC cxx_std_20)
  target_link_libraries(retex_${name} PUBLIC Boost::headers fmt::fmt ${ARGN})
  retex_unite(retex_${name})
endfunction()

# Adds to a target the source file that `script` writes from the files that match `pattern`. Call it after
# `retex_unite`. The script gets the path to write in OUTPUT, and that of its helpers in EMBEDDING.
function(retex_embed target script pattern)
  file(GLOB inputs CONFIGURE_DEPENDS ${pattern})
  set(helpers ${PROJECT_SOURCE_DIR}/tools/cmake/embedding.cmake)
  set(output ${CMAKE_CURRENT_BINARY_DIR}/embedded.cc)
  add_custom_command(
    OUTPUT ${output}
    COMMAND ${CMAKE_COMMAND} -DOUTPUT=${output} -DEMBEDDING=${helpers} -P ${CMAKE_CURRENT_SOURCE_DIR}/${script}
    DEPENDS ${script} ${helpers} ${inputs}
    VERBATIM)
  target_sources(${target} PRIVATE ${output})
endfunction()

foreach(folder rete builtins parser txn tools samples)
  add_subdirectory(${folder})
endforeach()
add_library(Retex::retex ALIAS retex_txn)

if(RETEX_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
