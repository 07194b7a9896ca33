add_executable(demand-driver main.cc)
target_link_libraries(demand-driver PRIVATE Retex::retex fmt::fmt)
set_target_properties(demand-driver PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
