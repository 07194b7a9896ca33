find_package(gflags REQUIRED)

add_subdirectory(common)
add_subdirectory(cli)
add_subdirectory(viz)
if(PROJECT_IS_TOP_LEVEL)
  add_subdirectory(bench/demand)
  add_subdirectory(bench/watches)
endif()

if(RETEX_CLUSTER)
  add_subdirectory(cluster)
endif()
if(RETEX_DAEMON)
  foreach(folder proto wire daemon remote python bench/daemon)
    add_subdirectory(${folder})
  endforeach()
endif()

# What a case file cannot say: wrong calls, warnings, pipes and signals, and the transcripts in samples/ and docs/.
if(RETEX_TESTS)
  enable_testing()
  find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
  file(GLOB scripts CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/tools/*_test.py)
  foreach(script ${scripts})
    cmake_path(GET script STEM module)
    add_test(NAME tools/${module} COMMAND Python3::Interpreter -B -m unittest ${module}
             WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests/tools)
    set_tests_properties(tools/${module} PROPERTIES TIMEOUT 600
                         ENVIRONMENT RETEX_BIN_DIR=${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
  endforeach()
endif()
