option(RETEX_FUZZ "Build the fuzzer. tools/fuzz sets this, and the compiler and flags that it needs" OFF)

add_library(fuzz_targets STATIC bundle.cc log_target.cc targets.cc)
target_link_libraries(fuzz_targets PUBLIC retex_txn)
retex_unite(fuzz_targets)

add_executable(fuzz_tests replay_test.cc)
target_link_libraries(fuzz_tests PRIVATE fuzz_targets test_frameworks GTest::gmock_main)
gtest_discover_tests(fuzz_tests TEST_PREFIX fuzz/ DISCOVERY_MODE PRE_TEST PROPERTIES TIMEOUT 600)

# Every build compiles the entry points, so that they cannot go stale.
add_library(fuzz_entry OBJECT entry.cc)
target_link_libraries(fuzz_entry PUBLIC fuzz_targets)
foreach(target fuzz_targets fuzz_tests fuzz_entry)
  target_compile_options(${target} PRIVATE -O0)
endforeach()

if(RETEX_FUZZ)
  add_executable(fuzzer)
  target_link_libraries(fuzzer PRIVATE fuzz_entry)
  target_link_options(fuzzer PRIVATE -fsanitize=fuzzer)
  # The parsers barely run the engine, and optimising it under the sanitizers is most of the build.
  target_compile_options(retex_rete PRIVATE -O0)
  target_compile_options(retex_txn PRIVATE -O0)
endif()
