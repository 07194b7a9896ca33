# The programs need the engine.
if(NOT TARGET retex_txn)
  return()
endif()

find_package(gflags REQUIRED)

add_subdirectory(common)

add_executable(retex cli/commands.cc cli/main.cc cli/only.cc cli/results.cc)
target_link_libraries(retex PRIVATE retex_tools)

add_executable(retex-viz viz/describe.cc viz/dot.cc viz/main.cc viz/text.cc)
target_link_libraries(retex-viz PRIVATE retex_tools)
