find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

# Only the programs that users run belong in bin/.
set(RETEX_BIN_DIR ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR})

add_library(test_frameworks INTERFACE)
target_link_libraries(test_frameworks INTERFACE GTest::gmock GTest::gtest rapidcheck)
target_compile_definitions(test_frameworks INTERFACE RETEX_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
                                                     RETEX_BIN_DIR="${RETEX_BIN_DIR}")

# FOLDER_tests is every source under tests/FOLDER, linked to the library of that folder.
set(folders rete builtins parser txn)
if(RETEX_DAEMON)
  list(APPEND folders tools)
endif()
foreach(folder ${folders})
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.cc)
  add_executable(${folder}_tests ${sources})
  retex_unite(${folder}_tests)
  target_link_libraries(${folder}_tests PRIVATE retex_${folder} test_frameworks GTest::gmock_main)
  # Optimising the tests themselves takes longer than running them.
  target_compile_options(${folder}_tests PRIVATE -O0)
  gtest_discover_tests(${folder}_tests TEST_PREFIX ${folder}/ DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600)
endforeach()
if(RETEX_DAEMON)
  target_link_libraries(tools_tests PRIVATE retex_daemon)
endif()

add_subdirectory(fuzz)

# Each file under cases/ is a test of the programs.
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
file(GLOB_RECURSE cases CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} cases/*.case)
if(NOT RETEX_CLUSTER)
  list(FILTER cases EXCLUDE REGEX "^cases/ranks/")
endif()
foreach(case ${cases})
  add_test(NAME ${case} COMMAND Python3::Interpreter -B run_cases.py --bin ${RETEX_BIN_DIR} ${case}
           WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
endforeach()

if(RETEX_CLUSTER)
  file(GLOB scripts CONFIGURE_DEPENDS cluster/*_test.py)
  foreach(script ${scripts})
    cmake_path(GET script STEM module)
    add_test(NAME cluster/${module} COMMAND Python3::Interpreter -B -m unittest cluster.${module}
             WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR})
    set_tests_properties(cluster/${module} PROPERTIES TIMEOUT 900 ENVIRONMENT RETEX_BIN_DIR=${RETEX_BIN_DIR})
  endforeach()
endif()
