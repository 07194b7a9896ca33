# All that the library needs. They are found at the top, so that tools/packaging sees their targets too.
find_package(Boost 1.81 REQUIRED)
find_package(fmt REQUIRED)
find_package(Iconv REQUIRED)
find_package(SQLite3 REQUIRED)
find_package(TBB REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)

find_package(PkgConfig REQUIRED)
pkg_check_modules(RETEX_PCRE2 REQUIRED IMPORTED_TARGET libpcre2-8)
pkg_check_modules(RETEX_RAPTOR REQUIRED IMPORTED_TARGET raptor2)
pkg_check_modules(RETEX_SERD REQUIRED IMPORTED_TARGET serd-0)
