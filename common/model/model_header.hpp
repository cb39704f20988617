#pragma once

#include <cstdint>
#include <string>

#include "common/model/model.hpp"
#include "common/model/payload.hpp"

// The JSON part of a model file: everything but the weights and the classical models.

namespace vagus {

std::string encode_header(const Model& model);

/// The weight vectors and the classical models are there, but empty.
Model decode_header(PayloadReader& reader);

/// The header, indented, after the format's version and the weights' count and hash.
std::string describe_header(const Model& model, std::uint32_t format_version);

}  // namespace vagus
