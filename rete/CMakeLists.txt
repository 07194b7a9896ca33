retex_library(rete)
