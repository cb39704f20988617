#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace vagus {

/// One of the binary formats that Vagus stores. They share an envelope:
/// 8 magic bytes, a little-endian uint32 version, the payload, and the SHA-256 of all that.
struct StoredFormat {
  std::string_view magic;  ///< exactly 8 bytes
  std::string_view name;   ///< for messages, such as "model file"
  std::uint32_t version;   ///< the version that this release writes, and the newest that it reads
};

std::string seal(const StoredFormat& format, std::string_view payload);

struct Unsealed {
  std::uint32_t version;
  std::string_view payload;  ///< points into the bytes given to unseal
};

/// Refuses bytes of another format, of a newer version, or with a wrong checksum. Messages start
/// with `origin`.
Unsealed unseal(const StoredFormat& format, std::string_view bytes, std::string_view origin);

}  // namespace vagus
