# retex-viz-remote connects in the same way.
add_library(retex_connection STATIC ${CMAKE_CURRENT_SOURCE_DIR}/connection.cc ${CMAKE_CURRENT_SOURCE_DIR}/file_bytes.cc)
target_link_libraries(retex_connection PUBLIC retex_cli retex_wire)
retex_unite(retex_connection)

file(GLOB sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/(connection|file_bytes)\\.cc$")
add_executable(retex-remote ${sources})
target_link_libraries(retex-remote PRIVATE retex_connection)
retex_unite(retex-remote)
