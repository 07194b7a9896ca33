# `retex` builds without Graphviz, so only the tests insist on it.
pkg_check_modules(GRAPHVIZ QUIET IMPORTED_TARGET libgvc)
if(NOT GRAPHVIZ_FOUND)
  if(RETEX_TESTS)
    message(FATAL_ERROR "retex-viz needs the Graphviz library. Run tools/setup viz.")
  endif()
  message(STATUS "retex-viz is left out: it needs the Graphviz library, which tools/setup viz installs")
  return()
endif()

file(GLOB sources CONFIGURE_DEPENDS *.cc)
list(FILTER sources EXCLUDE REGEX "main\\.cc$")
add_library(retex_viz STATIC ${sources})
target_link_libraries(retex_viz PUBLIC retex_cli PRIVATE PkgConfig::GRAPHVIZ)
retex_unite(retex_viz)
retex_embed(retex_viz embed.cmake page/*)
# Graphviz's headers define many short macros and global names.
set_source_files_properties(layout.cc PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

add_executable(retex-viz main.cc)
target_link_libraries(retex-viz PRIVATE retex_viz)

if(RETEX_DAEMON)
  add_executable(retex-viz-remote remote_main.cc)
  target_link_libraries(retex-viz-remote PRIVATE retex_viz retex_connection)
endif()
