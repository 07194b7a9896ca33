# What CPack needs to make the Debian package.
set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME retex)
set(CPACK_PACKAGE_CONTACT "The Retex project" CACHE STRING "The maintainer of the Debian package")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "rule engine that keeps conclusions and actions in step with facts")
set(CPACK_DEBIAN_PACKAGE_DESCRIPTION
    "Retex runs rules over RDF and tables. When a fact goes, what was derived
from it goes, and what was done because of it is undone.")
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)

set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_CONTROL_STRICT_PERMISSION ON)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "cmake, g++")

# dpkg-shlibdeps finds the libraries that the programs link. These are what it cannot see.
set(depends "")
if(TARGET retex-cluster)
  list(APPEND depends openmpi-bin)
endif()
if(RETEX_DAEMON)
  list(APPEND depends "python3 (>= 3.11)" python3-grpcio "python3-protobuf (>= 3.21)")
  string(APPEND CPACK_DEBIAN_PACKAGE_SUGGESTS ", libprotobuf-dev, protobuf-compiler")
  foreach(script postinst prerm postrm)
    list(APPEND CPACK_DEBIAN_PACKAGE_CONTROL_EXTRA ${CMAKE_CURRENT_LIST_DIR}/${script})
  endforeach()
endif()
list(JOIN depends ", " CPACK_DEBIAN_PACKAGE_DEPENDS)

include(CPack)
