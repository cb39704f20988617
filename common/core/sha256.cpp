#include "common/core/sha256.hpp"

#include <openssl/evp.h>

#include "common/core/error.hpp"

namespace vagus {

std::string sha256(std::string_view bytes) {
  std::string digest(32, '\0');
  if (EVP_Digest(bytes.data(), bytes.size(), reinterpret_cast<unsigned char*>(digest.data()),
                 nullptr, EVP_sha256(), nullptr) != 1) {
    fail("OpenSSL could not compute a SHA-256 digest.");
  }
  return digest;
}

std::string to_hex(std::string_view bytes) {
  std::string hex;
  for (const char c : bytes) hex += fmt::format("{:02x}", static_cast<unsigned char>(c));
  return hex;
}

}  // namespace vagus
