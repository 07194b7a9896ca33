cmake_minimum_required(VERSION 3.25)
project(Retex VERSION 0.1.0 LANGUAGES CXX)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)

option(RETEX_PROGRAMS "Build the programs and the samples, not only the library" ${PROJECT_IS_TOP_LEVEL})
if(PROJECT_IS_TOP_LEVEL AND RETEX_PROGRAMS)
  set(tests_by_default ON)
endif()
option(RETEX_TESTS "Build the tests" ${tests_by_default})
option(RETEX_UNITY "Compile each folder as one unit" ON)
option(RETEX_WERROR "Treat warnings as errors" OFF)
option(RETEX_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(RETEX_SANITIZE_THREADS "Build with ThreadSanitizer" OFF)
if(NOT RETEX_PROGRAMS AND (RETEX_TESTS OR RETEX_DAEMON OR RETEX_CLUSTER))
  message(FATAL_ERROR "RETEX_TESTS, RETEX_DAEMON and RETEX_CLUSTER need -DRETEX_PROGRAMS=ON.")
endif()

# The programs must share a folder, in which they look for each other.
if(PROJECT_IS_TOP_LEVEL OR NOT CMAKE_RUNTIME_OUTPUT_DIRECTORY)
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endif()

# A project that contains this one makes these choices itself.
if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
  if(NOT CMAKE_BUILD_TYPE)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
  endif()
  find_program(CCACHE ccache)
  if(CCACHE AND NOT CMAKE_CXX_COMPILER_LAUNCHER)
    set(CMAKE_CXX_COMPILER_LAUNCHER ${CCACHE})
  endif()
  # Aggregates are initialised in part on purpose: their other members have defaults.
  add_compile_options(-Wall -Wextra -Wshadow -Wno-missing-field-initializers)
endif()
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

include(tools/cmake/library_dependencies.cmake)
if(RETEX_PROGRAMS)
  include(tools/cmake/program_dependencies.cmake)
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

foreach(folder rete builtins parser txn)
  add_subdirectory(${folder})
endforeach()

# What users link. It shows them the public headers only.
add_library(retex_api INTERFACE)
target_include_directories(retex_api SYSTEM INTERFACE ${PROJECT_SOURCE_DIR}/include)
target_compile_features(retex_api INTERFACE cxx_std_20)
target_link_libraries(retex_api INTERFACE $<LINK_ONLY:retex_txn>)
add_library(Retex::retex ALIAS retex_api)

if(RETEX_PROGRAMS)
  add_subdirectory(tools)
  add_subdirectory(samples)
endif()
if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(tools/packaging)
endif()
if(RETEX_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
