find_package(nlohmann_json REQUIRED)
find_package(Protobuf REQUIRED)
find_library(ONNX_PROTO_LIBRARY onnx_proto REQUIRED)

vagus_library(onnx PUBLIC vagus::model
              PRIVATE nlohmann_json::nlohmann_json ${ONNX_PROTO_LIBRARY} protobuf::libprotobuf)
target_compile_definitions(vagus_onnx PRIVATE ONNX_ML=1 ONNX_NAMESPACE=onnx)
