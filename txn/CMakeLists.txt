retex_library(txn retex_rete retex_builtins retex_parser SQLite::SQLite3 Threads::Threads ZLIB::ZLIB)
# GCC 12 sees an overread in moving a Boost small_vector, on a path that is never taken.
target_compile_options(retex_txn PRIVATE -Wno-stringop-overread -Wno-unknown-warning-option)
