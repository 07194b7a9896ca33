retex_library(wire retex_txn retex_parser retex_proto)
