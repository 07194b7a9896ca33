# The headers, the archives, and what `find_package(Retex)` reads.
include(CMakePackageConfigHelpers)

# In the order of linking.
set(archives retex_txn retex_parser retex_builtins retex_rete)
set(archive_folder ${CMAKE_INSTALL_LIBDIR}/retex)
set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Retex)

# Appends to `result` the files that linking `item` brings in from outside the project.
function(retex_outside_files result item)
  set(files ${${result}})
  string(REGEX REPLACE "^\\$<LINK_ONLY:(.*)>$" "\\1" item "${item}")
  if(TARGET ${item})
    get_target_property(imported ${item} IMPORTED)
    get_target_property(type ${item} TYPE)
    if(imported AND NOT type STREQUAL "INTERFACE_LIBRARY")
      get_target_property(file ${item} LOCATION)
      list(APPEND files ${file})
    endif()
    get_property(links TARGET ${item} PROPERTY INTERFACE_LINK_LIBRARIES)
    foreach(link ${links})
      retex_outside_files(files ${link})
    endforeach()
  elseif(IS_ABSOLUTE ${item})
    list(APPEND files ${item})
  endif()
  set(${result} ${files} PARENT_SCOPE)
endfunction()

# The archives fit only the binary interfaces that they were compiled for, and the public headers show none of them.
# So a user links each library by its SONAME, and needs no development package of it.
retex_outside_files(outside_files retex_txn)
foreach(file ${outside_files})
  cmake_path(GET file FILENAME name)
  cmake_path(GET file PARENT_PATH folder)
  execute_process(COMMAND ${CMAKE_OBJDUMP} --private-headers ${file} OUTPUT_VARIABLE headers ERROR_QUIET)
  if(headers MATCHES "SONAME +([^\n]+)")
    set(name ${CMAKE_MATCH_1})
  endif()
  list(APPEND outside_names ${name})
  list(APPEND outside_folders ${folder})
endforeach()
list(REMOVE_DUPLICATES outside_names)
list(REMOVE_DUPLICATES outside_folders)

configure_package_config_file(RetexConfig.cmake.in RetexConfig.cmake INSTALL_DESTINATION ${config_folder}
                              PATH_VARS CMAKE_INSTALL_INCLUDEDIR archive_folder NO_SET_AND_CHECK_MACRO)
write_basic_package_version_file(RetexConfigVersion.cmake COMPATIBILITY SameMinorVersion)

install(TARGETS ${archives} ARCHIVE DESTINATION ${archive_folder})
install(DIRECTORY ${PROJECT_SOURCE_DIR}/include/retex TYPE INCLUDE)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/RetexConfig.cmake ${CMAKE_CURRENT_BINARY_DIR}/RetexConfigVersion.cmake
        DESTINATION ${config_folder})
