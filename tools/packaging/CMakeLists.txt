# What `cmake --install` and the Debian package hold. Both have whatever this build makes.
include(GNUInstallDirs)
set(CMAKE_INSTALL_DOCDIR ${CMAKE_INSTALL_DATAROOTDIR}/doc/retex)
set(own_data ${CMAKE_INSTALL_DATADIR}/retex)

include(library.cmake)
if(RETEX_PROGRAMS)
  include(programs.cmake)
endif()
if(RETEX_DAEMON)
  include(daemon.cmake)
endif()

install(DIRECTORY ${PROJECT_SOURCE_DIR}/parser/rule_sets/ DESTINATION ${own_data}/rule-sets
        FILES_MATCHING PATTERN *.rules)
install(FILES ${PROJECT_SOURCE_DIR}/README.md ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC)
install(FILES debian/copyright TYPE DOC)
# `serve` builds in a checkout.
install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs ${PROJECT_SOURCE_DIR}/samples TYPE DOC
        PATTERN __pycache__ EXCLUDE PATTERN CMakeLists.txt EXCLUDE PATTERN serve EXCLUDE)

# Runs at installation, when the prefix is final.
configure_file(by_prefix.cmake.in by_prefix.cmake @ONLY)
install(SCRIPT ${CMAKE_CURRENT_BINARY_DIR}/by_prefix.cmake)

include(debian/package.cmake)
