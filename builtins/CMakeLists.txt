retex_library(builtins retex_rete PkgConfig::RETEX_PCRE2)
