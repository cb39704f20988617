#pragma once

#include <string>
#include <string_view>

namespace vagus {

/// The 32 bytes of the SHA-256 digest.
std::string sha256(std::string_view bytes);

/// The bytes in lower-case hexadecimal.
std::string to_hex(std::string_view bytes);

}  // namespace vagus
