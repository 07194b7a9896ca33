find_package(SQLite3 REQUIRED)
find_package(Threads REQUIRED)
find_package(ZLIB REQUIRED)
retex_library(txn retex_rete retex_builtins retex_parser SQLite::SQLite3 Threads::Threads ZLIB::ZLIB)
