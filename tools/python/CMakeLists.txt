# The package needs no build. These are the tests that use it, nearly all with the real daemon.
if(NOT RETEX_TESTS)
  return()
endif()

function(retex_imports_grpc result interpreter)
  execute_process(COMMAND ${interpreter} -c "import grpc, google.protobuf; from typing import Self"
                  RESULT_VARIABLE status OUTPUT_QUIET ERROR_QUIET)
  if(NOT status EQUAL 0)
    set(${result} FALSE PARENT_SCOPE)
  endif()
endfunction()

# Debian's gRPC is for Debian's Python, which need not be the first on the path.
find_program(RETEX_GRPC_PYTHON python3 VALIDATOR retex_imports_grpc REQUIRED DOC "Python 3.11 or later, with gRPC")

enable_testing()
file(GLOB scripts CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/tests/daemon/*_test.py)
foreach(script ${scripts})
  cmake_path(GET script STEM module)
  add_test(NAME daemon/${module} COMMAND ${RETEX_GRPC_PYTHON} -B -m unittest ${module}
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR}/tests/daemon)
  set_tests_properties(daemon/${module} PROPERTIES TIMEOUT 900
    ENVIRONMENT "RETEX_BIN_DIR=${CMAKE_RUNTIME_OUTPUT_DIRECTORY};PYTHONPATH=${CMAKE_CURRENT_SOURCE_DIR}")
endforeach()
