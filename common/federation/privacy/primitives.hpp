#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>

struct evp_pkey_st;

// All that privacy takes from OpenSSL. Each function fails on input that OpenSSL rejects.

namespace vagus {

/// The size of every secret, seed and key here.
inline constexpr std::size_t secret_size = 32;

/// From OpenSSL's private generator.
void fill_with_secrets(std::span<std::byte> bytes);
std::string new_secret();

/// An X25519 key pair.
class AgreementKey {
 public:
  explicit AgreementKey(std::string_view secret);

  std::string public_key() const;
  /// The secret that this key and the peer's have in common.
  std::string agree(std::string_view peer_public_key) const;

 private:
  std::shared_ptr<evp_pkey_st> key_;
};

/// HKDF with SHA-256: a key that serves this purpose alone.
std::string derive_key(std::string_view secret, std::string_view purpose);

/// AES-256-GCM with a fixed nonce: a key must encrypt only one message.
std::string encrypt_once(std::string_view key, std::string_view plaintext);
std::string decrypt_once(std::string_view key, std::string_view ciphertext);
inline constexpr std::size_t cipher_tag_size = 16;

enum class MaskSign { add, subtract };

/// Adds or subtracts the key's AES-256-CTR stream, modulo 2^64.
void apply_mask(std::string_view key, MaskSign sign, std::span<std::uint64_t> words);

}  // namespace vagus
