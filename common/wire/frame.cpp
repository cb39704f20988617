#include "common/wire/frame.hpp"

#include <array>
#include <cstring>
#include <limits>

#include "common/core/error.hpp"
#include "common/wire/codec.hpp"

namespace vagus {
namespace {

constexpr std::array<char, 2> frame_magic{'V', 'G'};

struct FrameHeader {
  std::array<char, 2> magic;
  std::uint16_t version;
  std::uint32_t message_bytes;
  std::uint32_t vector_bytes;
};
static_assert(sizeof(FrameHeader) == frame_header_bytes);

void check_header(const FrameHeader& header, const FrameLimits& limits) {
  if (header.magic != frame_magic) refuse("the bytes are not of the Vagus protocol");
  if (header.version != protocol_version) {
    refuse("protocol version {} was sent to a release that speaks version {}; upgrade the older",
           header.version, protocol_version);
  }
  if (header.message_bytes > limits.message_bytes) {
    refuse("a message of {} bytes is over the limit of {}", header.message_bytes,
           limits.message_bytes);
  }
  if (header.vector_bytes > limits.vector_bytes) {
    refuse("vectors of {} bytes are over the limit of {} (--max-frame-mb)", header.vector_bytes,
           limits.vector_bytes);
  }
}

}  // namespace

FrameLimits frame_limits(int max_frame_mb) {
  if (max_frame_mb < 1 || max_frame_mb > 4095) {
    refuse("--max-frame-mb is {}. Expected 1 to 4095.", max_frame_mb);
  }
  return {.vector_bytes = static_cast<std::size_t>(max_frame_mb) << 20};
}

std::string encode_frame(const Message& message) {
  const auto [body, vectors] = encode_message(message);
  if (body.size() + vectors.size() > std::numeric_limits<std::uint32_t>::max()) {
    fail("Cannot send {} bytes of vectors: a frame holds 4 GiB.", vectors.size());
  }
  const FrameHeader header{frame_magic, protocol_version, static_cast<std::uint32_t>(body.size()),
                           static_cast<std::uint32_t>(vectors.size())};
  std::string frame;
  frame.reserve(sizeof header + body.size() + vectors.size());
  frame.append(reinterpret_cast<const char*>(&header), sizeof header).append(body).append(vectors);
  return frame;
}

std::optional<Message> FrameReader::next() {
  FrameHeader header{};
  if (pending_.size() < sizeof header) return std::nullopt;
  std::memcpy(&header, pending_.data(), sizeof header);
  check_header(header, limits_);
  const std::size_t vectors_at = sizeof header + header.message_bytes;
  const std::size_t end = vectors_at + header.vector_bytes;
  if (pending_.size() < end) return std::nullopt;

  const std::string_view frame = pending_;
  Message message = decode_message(frame.substr(sizeof header, header.message_bytes),
                                   frame.substr(vectors_at, header.vector_bytes));
  pending_.erase(0, end);
  if (pending_.empty()) pending_.shrink_to_fit();  // an idle connection holds no buffer
  return message;
}

}  // namespace vagus
