add_executable(retex-sample-hotel embedding/hotel.cc)
target_link_libraries(retex-sample-hotel PRIVATE Retex::retex)
