#include "common/federation/privacy/primitives.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include <openssl/err.h>
#include <openssl/evp.h>
#include <openssl/kdf.h>
#include <openssl/rand.h>

#include "common/core/error.hpp"
#include "common/core/sha256.hpp"

namespace vagus {
namespace {

using KeyContext = std::unique_ptr<EVP_PKEY_CTX, decltype(&EVP_PKEY_CTX_free)>;
using CipherContext = std::unique_ptr<EVP_CIPHER_CTX, decltype(&EVP_CIPHER_CTX_free)>;

void must(bool succeeded, std::string_view action) {
  if (succeeded) return;
  ERR_clear_error();
  fail("OpenSSL cannot {}", action);
}

const unsigned char* in(std::string_view bytes) {
  return reinterpret_cast<const unsigned char*>(bytes.data());
}
unsigned char* out(void* bytes) { return static_cast<unsigned char*>(bytes); }
int length(std::string_view bytes) { return static_cast<int>(bytes.size()); }

std::string derived_by(const KeyContext& context) {
  std::string key(secret_size, 0);
  std::size_t size = key.size();
  must(EVP_PKEY_derive(context.get(), out(key.data()), &size) == 1, "derive a key");
  return key;
}

CipherContext start_cipher(const EVP_CIPHER* cipher, std::string_view key, bool encrypts) {
  constexpr std::array<unsigned char, 16> nonce{};
  CipherContext context(EVP_CIPHER_CTX_new(), EVP_CIPHER_CTX_free);
  must(context && key.size() == secret_size &&
           EVP_CipherInit_ex(context.get(), cipher, nullptr, in(key), nonce.data(), encrypts) == 1,
       "start a cipher");
  return context;
}

void run_cipher(const CipherContext& context, void* bytes, std::size_t size) {
  int written = 0;
  must(EVP_CipherUpdate(context.get(), out(bytes), &written, out(bytes), static_cast<int>(size)) ==
           1,
       "run a cipher");
}

bool end_cipher(const CipherContext& context) {
  std::array<unsigned char, 16> rest{};
  int written = 0;
  return EVP_CipherFinal_ex(context.get(), rest.data(), &written) == 1;
}

bool pass_tag(const CipherContext& context, int direction, std::string& tag) {
  return EVP_CIPHER_CTX_ctrl(context.get(), direction, length(tag), tag.data()) == 1;
}

}  // namespace

void fill_with_secrets(std::span<std::byte> bytes) {
  must(RAND_priv_bytes_ex(nullptr, out(bytes.data()), bytes.size(), 0) == 1, "draw random bytes");
}

std::string new_secret() {
  std::string secret(secret_size, 0);
  fill_with_secrets(std::as_writable_bytes(std::span(secret)));
  return secret;
}

AgreementKey::AgreementKey(std::string_view secret)
    : key_(EVP_PKEY_new_raw_private_key(EVP_PKEY_X25519, nullptr, in(secret), secret.size()),
           EVP_PKEY_free) {
  must(key_ != nullptr, "make a key pair");
}

std::string AgreementKey::public_key() const {
  std::string key(secret_size, 0);
  std::size_t size = key.size();
  must(EVP_PKEY_get_raw_public_key(key_.get(), out(key.data()), &size) == 1, "export a key");
  return key;
}

std::string AgreementKey::agree(std::string_view peer_public_key) const {
  const std::shared_ptr<EVP_PKEY> peer(
      EVP_PKEY_new_raw_public_key(EVP_PKEY_X25519, nullptr, in(peer_public_key),
                                  peer_public_key.size()),
      EVP_PKEY_free);
  const KeyContext context(EVP_PKEY_CTX_new(key_.get(), nullptr), EVP_PKEY_CTX_free);
  must(peer && context && EVP_PKEY_derive_init(context.get()) == 1 &&
           EVP_PKEY_derive_set_peer(context.get(), peer.get()) == 1,
       "use a peer's key");
  return derived_by(context);
}

std::string derive_key(std::string_view secret, std::string_view purpose) {
  const std::string info = sha256(purpose);
  const KeyContext context(EVP_PKEY_CTX_new_id(EVP_PKEY_HKDF, nullptr), EVP_PKEY_CTX_free);
  must(context && EVP_PKEY_derive_init(context.get()) == 1 &&
           EVP_PKEY_CTX_set_hkdf_md(context.get(), EVP_sha256()) == 1 &&
           EVP_PKEY_CTX_set1_hkdf_key(context.get(), in(secret), length(secret)) == 1 &&
           EVP_PKEY_CTX_add1_hkdf_info(context.get(), in(info), length(info)) == 1,
       "start HKDF");
  return derived_by(context);
}

std::string encrypt_once(std::string_view key, std::string_view plaintext) {
  const CipherContext context = start_cipher(EVP_aes_256_gcm(), key, true);
  std::string text(plaintext);
  std::string tag(cipher_tag_size, 0);
  run_cipher(context, text.data(), text.size());
  must(end_cipher(context) && pass_tag(context, EVP_CTRL_GCM_GET_TAG, tag), "encrypt");
  return text + tag;
}

std::string decrypt_once(std::string_view key, std::string_view ciphertext) {
  must(ciphertext.size() >= cipher_tag_size, "decrypt a message that is cut short");
  const CipherContext context = start_cipher(EVP_aes_256_gcm(), key, false);
  std::string text(ciphertext.substr(0, ciphertext.size() - cipher_tag_size));
  std::string tag(ciphertext.substr(text.size()));
  run_cipher(context, text.data(), text.size());
  must(pass_tag(context, EVP_CTRL_GCM_SET_TAG, tag) && end_cipher(context),
       "decrypt a message that was altered, or meant for another round");
  return text;
}

void apply_mask(std::string_view key, MaskSign sign, std::span<std::uint64_t> words) {
  constexpr std::size_t most_at_once = 2048;
  const CipherContext context = start_cipher(EVP_aes_256_ctr(), key, true);
  const std::uint64_t factor = sign == MaskSign::add ? 1 : ~std::uint64_t{0};
  std::vector<std::uint64_t> mask;
  for (std::size_t first = 0; first < words.size(); first += most_at_once) {
    mask.assign(std::min(most_at_once, words.size() - first), 0);
    run_cipher(context, mask.data(), mask.size() * sizeof(std::uint64_t));
    for (std::size_t i = 0; i < mask.size(); ++i) words[first + i] += factor * mask[i];
  }
}

}  // namespace vagus
