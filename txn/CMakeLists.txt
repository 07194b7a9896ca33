retex_library(txn retex_rete retex_builtins retex_parser)
