# The programs, with their man pages and completions.
set(programs retex retex-viz retexd)
# A program looks for the one that it becomes in its own folder.
set(stand_ins retex-remote retex-cluster retex-viz-remote)
foreach(program IN LISTS programs stand_ins)
  if(TARGET ${program})
    install(TARGETS ${program})
  else()
    list(REMOVE_ITEM programs ${program})
    list(REMOVE_ITEM stand_ins ${program})
  endif()
endforeach()

find_package(Python3 3.9 QUIET COMPONENTS Interpreter)
if(NOT Python3_FOUND OR CMAKE_CROSSCOMPILING)
  message(STATUS "Man pages and completions are left out: they need Python 3, and programs that run on this machine")
  return()
endif()

set(generated_help ${CMAKE_CURRENT_BINARY_DIR}/help)
file(GLOB generators CONFIGURE_DEPENDS help/*.py)
list(TRANSFORM programs REPLACE "(.+)" "$<TARGET_FILE:\\1>" OUTPUT_VARIABLE program_files)
add_custom_command(
  OUTPUT ${generated_help}/man/man1/retex.1.gz
  COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/help/generate.py ${generated_help} ${PROJECT_VERSION}
          ${program_files} --stand-ins ${stand_ins}
  DEPENDS ${generators} ${programs}
  COMMENT "Generating man pages and completions"
  VERBATIM)
add_custom_target(retex_help ALL DEPENDS ${generated_help}/man/man1/retex.1.gz)

install(DIRECTORY ${generated_help}/man/ TYPE MAN)
install(DIRECTORY ${generated_help}/bash-completion TYPE DATA)
