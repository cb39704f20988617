#pragma once

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

#include "common/wire/protocol.hpp"

namespace vagus {

/// A frame is "VG", a uint16 protocol version, the uint32 sizes of its two parts, a Protobuf
/// message, and the float32 values of the message's vectors. All numbers are little-endian.
/// Parsing can take many times a message's size in memory, so the bulk travels outside it.
inline constexpr std::size_t frame_header_bytes = 12;

inline constexpr int default_frame_mb = 64;

struct FrameLimits {
  std::size_t message_bytes = std::size_t{1} << 20;
  std::size_t vector_bytes = std::size_t{default_frame_mb} << 20;
};

/// The limits for a --max-frame-mb. Refuses a value that a frame cannot have.
FrameLimits frame_limits(int max_frame_mb);

/// What a peer without a certificate may send.
inline constexpr FrameLimits stranger_limits{.message_bytes = 4096, .vector_bytes = 0};

std::string encode_frame(const Message& message);

/// Cuts a stream of bytes into messages. It holds only bytes that have arrived, whatever size a
/// header announces.
class FrameReader {
 public:
  explicit FrameReader(FrameLimits limits = {}) : limits_(limits) {}

  void feed(std::string_view bytes) { pending_ += bytes; }

  /// The next message, once all of it is here. Refuses another protocol or version and a frame over
  /// the limits as soon as its header is here, and a malformed message. The stream is then useless.
  std::optional<Message> next();

 private:
  FrameLimits limits_;
  std::string pending_;
};

}  // namespace vagus
