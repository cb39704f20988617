#pragma once

#include <string>
#include <string_view>

#include "common/model/model.hpp"

// The model file (.vgm). Inside the envelope of sealed.hpp: a uint32 length, a JSON header of that
// length, then the float32 weight vectors that the header lists, the classical branches and the
// gate.

namespace vagus {

inline constexpr std::size_t max_model_bytes = 256 << 20;

std::string encode_model(const Model& model);

/// Refuses anything but a whole, consistent model. Messages start with `origin`.
Model decode_model(std::string_view bytes, const std::string& origin);

Model read_model(const std::string& path);

/// What `vagus inspect` prints: the header as indented JSON, with weights_sha256.
std::string describe_model(const Model& model);

}  // namespace vagus
