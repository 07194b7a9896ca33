# The table of commands and flags, and the local commands. retex-remote has them too.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/main\\.cc$")
add_library(retex_cli STATIC ${sources})
target_link_libraries(retex_cli PUBLIC retex_tools)
retex_unite(retex_cli)

add_executable(retex main.cc)
target_link_libraries(retex PRIVATE retex_cli)
