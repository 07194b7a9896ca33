file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_executable(retex-remote ${sources})
target_link_libraries(retex-remote PRIVATE retex_cli retex_wire)
retex_unite(retex-remote)
