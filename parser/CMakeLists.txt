pkg_check_modules(SERD REQUIRED IMPORTED_TARGET serd-0)
pkg_check_modules(RAPTOR REQUIRED IMPORTED_TARGET raptor2)
find_package(Iconv REQUIRED)
find_package(ZLIB REQUIRED)

retex_library(parser retex_rete)
target_link_libraries(retex_parser PRIVATE PkgConfig::SERD PkgConfig::RAPTOR Iconv::Iconv ZLIB::ZLIB)
retex_embed(retex_parser rule_sets/embed.cmake rule_sets/*.rules)
