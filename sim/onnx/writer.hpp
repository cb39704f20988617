#pragma once

#include <string>

#include "sim/onnx/networks.hpp"

namespace vagus {

/// The bytes of an ONNX file (opset 13) that scales rows as the model does and runs the network.
/// Its input `features` is rows by the schema's columns, with NaN where a value was not measured.
/// Its output `probabilities` is rows by classes. The metadata names the columns and the classes.
std::string encode_onnx(const Model& model, const RowNetwork& network);

}  // namespace vagus
