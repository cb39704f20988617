#pragma once

#include <string>
#include <string_view>

#include "common/wire/protocol.hpp"

namespace vagus {

/// The two parts of a frame.
struct EncodedMessage {
  std::string body;     ///< a `Message` of protocol.proto
  std::string vectors;  ///< the float32 values of its vectors
};

EncodedMessage encode_message(const Message& message);

/// Refuses a malformed body, and vectors that are not exactly those that the body lists.
Message decode_message(std::string_view body, std::string_view vectors);

}  // namespace vagus
