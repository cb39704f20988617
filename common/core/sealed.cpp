#include "common/core/sealed.hpp"

#include <bit>
#include <cstring>

#include "common/core/error.hpp"
#include "common/core/sha256.hpp"

namespace vagus {

static_assert(std::endian::native == std::endian::little, "stored formats are little-endian");

std::string seal(const StoredFormat& format, std::string_view payload) {
  std::string bytes(format.magic);
  bytes.append(reinterpret_cast<const char*>(&format.version), sizeof format.version);
  bytes += payload;
  bytes += sha256(bytes);
  return bytes;
}

Unsealed unseal(const StoredFormat& format, std::string_view bytes, std::string_view origin) {
  constexpr std::size_t digest_size = 32;
  const std::size_t header_size = format.magic.size() + sizeof format.version;
  if (!bytes.starts_with(format.magic)) refuse("{}: this is not a Vagus {}.", origin, format.name);
  const std::string_view body = bytes.substr(0, bytes.size() - digest_size);
  if (bytes.size() < header_size + digest_size || sha256(body) != bytes.substr(body.size())) {
    refuse("{}: the {} is damaged or cut short: its checksum is wrong. Restore it from a copy.",
           origin, format.name);
  }
  Unsealed opened{.version = 0, .payload = body.substr(header_size)};
  std::memcpy(&opened.version, &bytes[format.magic.size()], sizeof opened.version);
  if (opened.version > format.version) {
    refuse("{}: the {} has format version {}, and this release reads up to {}. Upgrade Vagus.",
           origin, format.name, opened.version, format.version);
  }
  return opened;
}

}  // namespace vagus
