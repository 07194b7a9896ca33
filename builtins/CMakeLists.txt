pkg_check_modules(pcre2 REQUIRED IMPORTED_TARGET libpcre2-8)
retex_library(builtins retex_rete PkgConfig::pcre2)
