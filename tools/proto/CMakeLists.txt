set(generated ${CMAKE_CURRENT_BINARY_DIR}/generated)
set(stem ${generated}/retex/v1/retex)
file(MAKE_DIRECTORY ${generated})

add_custom_command(
  OUTPUT ${stem}.pb.h ${stem}.pb.cc ${stem}.grpc.pb.h ${stem}.grpc.pb.cc
  COMMAND protobuf::protoc --proto_path=${CMAKE_CURRENT_SOURCE_DIR} --proto_path=${Protobuf_INCLUDE_DIR}
          --cpp_out=${generated} --grpc_out=${generated} --plugin=protoc-gen-grpc=${GRPC_CPP_PLUGIN}
          retex/v1/retex.proto
  DEPENDS retex/v1/retex.proto
  VERBATIM)
# clang-tidy needs the headers, and nothing compiled.
add_custom_target(retex_proto_headers DEPENDS ${stem}.pb.h ${stem}.grpc.pb.h)

add_library(retex_proto STATIC ${stem}.pb.cc ${stem}.grpc.pb.cc)
add_dependencies(retex_proto retex_proto_headers)
target_include_directories(retex_proto SYSTEM PUBLIC ${generated})
target_compile_options(retex_proto PRIVATE -w)
target_link_libraries(retex_proto PUBLIC PkgConfig::GRPC protobuf::libprotobuf)
