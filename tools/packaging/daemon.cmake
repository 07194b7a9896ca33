# The API, and the module that the Python client would otherwise generate at each import.
set(proto_root ${PROJECT_SOURCE_DIR}/tools/proto)
install(DIRECTORY ${proto_root}/retex TYPE INCLUDE FILES_MATCHING PATTERN *.proto)

set(generated_python ${CMAKE_CURRENT_BINARY_DIR}/python)
file(MAKE_DIRECTORY ${generated_python})
add_custom_command(
  OUTPUT ${generated_python}/retex/v1/retex_pb2.py ${generated_python}/retex/v1/retex_pb2.pyi
  COMMAND protobuf::protoc --proto_path=${proto_root} --proto_path=${Protobuf_INCLUDE_DIR}
          --python_out=${generated_python} --pyi_out=${generated_python} retex/v1/retex.proto
  DEPENDS ${proto_root}/retex/v1/retex.proto
  VERBATIM)
add_custom_target(retex_python ALL DEPENDS ${generated_python}/retex/v1/retex_pb2.py)

set(RETEX_PYTHON_DIR "" CACHE STRING "The folder for the Python client, if not the usual one of the prefix")
