# The table of commands and flags, and the local commands. retex-remote has them too.
file(GLOB sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "/(main|allocator)\\.cc$")
add_library(retex_cli STATIC ${sources})
target_link_libraries(retex_cli PUBLIC retex_tools)
retex_unite(retex_cli)

add_executable(retex main.cc)
target_link_libraries(retex PRIVATE retex_cli)

# The sanitizers bring an allocator of their own.
find_package(mimalloc QUIET)
if(mimalloc_FOUND AND NOT RETEX_SANITIZE AND NOT RETEX_SANITIZE_THREADS)
  target_sources(retex PRIVATE allocator.cc)
  target_link_libraries(retex PRIVATE mimalloc)
endif()
