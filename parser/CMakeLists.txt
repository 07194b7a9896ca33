retex_library(parser retex_rete)
target_link_libraries(retex_parser PRIVATE PkgConfig::RETEX_SERD PkgConfig::RETEX_RAPTOR Iconv::Iconv ZLIB::ZLIB)
retex_embed(retex_parser rule_sets/embed.cmake rule_sets/*.rules)
