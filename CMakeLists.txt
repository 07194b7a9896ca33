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

find_package(Boost 1.81 REQUIRED)
find_package(fmt REQUIRED)
find_package(PkgConfig REQUIRED)

# Compiles each folder of a target as one unit. Most of a file's time goes to the same headers and templates, so this
# builds several times faster. Names in unnamed namespaces must then differ within a folder.
function(retex_unite target)
  get_target_property(sources ${target} SOURCES)
  foreach(source ${sources})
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

foreach(folder rete builtins parser txn tools samples)
  add_subdirectory(${folder})
endforeach()
add_library(Retex::retex ALIAS retex_txn)

if(RETEX_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
