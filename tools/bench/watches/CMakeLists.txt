add_executable(watch-driver main.cc)
target_link_libraries(watch-driver PRIVATE Retex::retex fmt::fmt)
set_target_properties(watch-driver PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
