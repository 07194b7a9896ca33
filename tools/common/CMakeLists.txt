retex_library(tools retex_txn retex_parser gflags)
target_compile_definitions(retex_tools PRIVATE RETEX_VERSION="${PROJECT_VERSION}")
