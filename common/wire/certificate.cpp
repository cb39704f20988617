#include "common/wire/certificate.hpp"

#include <array>
#include <ctime>

#include <openssl/pem.h>
#include <openssl/rand.h>
#include <openssl/x509.h>

#include "common/core/sha256.hpp"
#include "common/wire/openssl.hpp"

namespace vagus {
namespace {

std::shared_ptr<BIO> source_of(std::string_view text) {
  return own(BIO_new_mem_buf(text.empty() ? "" : text.data(), static_cast<int>(text.size())),
             BIO_free);
}

/// The bytes that `write(BIO*)` produces.
template <typename Write>
std::string written_by(Write write) {
  const auto sink = own(BIO_new(BIO_s_mem()), BIO_free);
  check_openssl(sink && write(sink.get()) == 1, "encode a key or certificate");
  char* bytes = nullptr;
  const auto size = BIO_get_mem_data(sink.get(), &bytes);
  return {bytes, static_cast<std::size_t>(size)};
}

/// Without this, a PEM header that claims encryption makes OpenSSL wait for the terminal.
int no_password(char* /*buffer*/, int /*size*/, int /*writing*/, void* /*context*/) { return -1; }

bool is_p256(const EVP_PKEY* key) {
  std::array<char, 32> group{};
  return EVP_PKEY_get_group_name(key, group.data(), group.size(), nullptr) == 1 &&
         std::string_view(group.data()) == SN_X9_62_prime256v1;
}

}  // namespace

std::int64_t unix_now() { return std::time(nullptr); }

std::string iso_time(std::int64_t unix_s) {
  const std::time_t time = unix_s;
  std::tm parts{};
  std::array<char, 32> text{};
  ::gmtime_r(&time, &parts);
  return {text.data(), std::strftime(text.data(), text.size(), "%FT%TZ", &parts)};
}

std::string secret_bytes(std::size_t count) {
  std::string bytes(count, '\0');
  check_openssl(
      RAND_bytes(reinterpret_cast<unsigned char*>(bytes.data()), static_cast<int>(count)) == 1,
      "draw random bytes");
  return bytes;
}

Key Key::generate() {
  Key key{own(EVP_PKEY_Q_keygen(nullptr, nullptr, "EC", "P-256"), EVP_PKEY_free)};
  check_openssl(key.native != nullptr, "make a key");
  return key;
}

Key Key::from_pem(std::string_view pem, std::string_view origin) {
  Key key{own(PEM_read_bio_PrivateKey(source_of(pem).get(), nullptr, no_password, nullptr),
              EVP_PKEY_free)};
  ERR_clear_error();
  if (!key.native) refuse("{}: there is no readable private key. Restore the file.", origin);
  return key;
}

Key Key::from_signing_request(std::string_view pem) {
  const auto request = own(
      PEM_read_bio_X509_REQ(source_of(pem).get(), nullptr, no_password, nullptr), X509_REQ_free);
  Key key{request ? own(X509_REQ_get_pubkey(request.get()), EVP_PKEY_free) : nullptr};
  const bool valid = key.native && is_p256(key.native.get()) &&
                     X509_REQ_verify(request.get(), key.native.get()) == 1;
  ERR_clear_error();
  if (!valid) refuse("the signing request is not signed by its own P-256 key");
  return key;
}

std::string Key::private_pem() const {
  return written_by([&](BIO* sink) {
    return PEM_write_bio_PrivateKey(sink, native.get(), nullptr, nullptr, 0, nullptr, nullptr);
  });
}

std::string Key::signing_request() const {
  const auto request = own(X509_REQ_new(), X509_REQ_free);
  check_openssl(request && X509_REQ_set_pubkey(request.get(), native.get()) == 1 &&
                    X509_REQ_sign(request.get(), native.get(), EVP_sha256()) > 0,
                "sign a request");
  return written_by([&](BIO* sink) { return PEM_write_bio_X509_REQ(sink, request.get()); });
}

std::string Key::public_sha256() const {
  return sha256(written_by([&](BIO* sink) { return i2d_PUBKEY_bio(sink, native.get()); }));
}

std::vector<Certificate> Certificate::from_pem(std::string_view pem, std::size_t count,
                                               std::string_view origin) {
  const auto source = source_of(pem);
  std::vector<Certificate> found;
  while (X509* next = PEM_read_bio_X509(source.get(), nullptr, no_password, nullptr)) {
    found.push_back({own(next, X509_free)});
  }
  ERR_clear_error();
  if (found.size() != count) {
    refuse("{}: {} of {} certificates are readable. Restore the file.", origin, found.size(),
           count);
  }
  return found;
}

Certificate Certificate::borrow(X509* certificate) {
  X509_up_ref(certificate);
  return {own(certificate, X509_free)};
}

std::string Certificate::pem() const {
  return written_by([&](BIO* sink) { return PEM_write_bio_X509(sink, native.get()); });
}

std::string Certificate::fingerprint() const {
  return sha256(written_by([&](BIO* sink) { return i2d_X509_bio(sink, native.get()); }));
}

std::string Certificate::subject() const {
  const X509_NAME* name = X509_get_subject_name(native.get());
  const int index = X509_NAME_get_index_by_NID(name, NID_commonName, -1);
  if (index < 0) return {};
  const ASN1_STRING* text = X509_NAME_ENTRY_get_data(X509_NAME_get_entry(name, index));
  return {reinterpret_cast<const char*>(ASN1_STRING_get0_data(text)),
          static_cast<std::size_t>(ASN1_STRING_length(text))};
}

Key Certificate::key() const {
  Key public_key{own(X509_get_pubkey(native.get()), EVP_PKEY_free)};
  check_openssl(public_key.native != nullptr, "read a certificate's key");
  return public_key;
}

std::int64_t Certificate::expires_unix() const {
  std::tm parts{};
  check_openssl(ASN1_TIME_to_tm(X509_get0_notAfter(native.get()), &parts) == 1, "read a date");
  return ::timegm(&parts);
}

Identity Identity::from_pem(std::string_view pem, std::string_view origin) {
  const std::vector<Certificate> chain = Certificate::from_pem(pem, 2, origin);
  Identity identity{Key::from_pem(pem, origin), chain[0], chain[1]};
  const bool fits =
      X509_check_private_key(chain[0].native.get(), identity.key.native.get()) == 1 &&
      X509_verify(chain[0].native.get(), X509_get0_pubkey(chain[1].native.get())) == 1;
  ERR_clear_error();
  if (!fits) refuse("{}: the key and the certificates do not belong together.", origin);
  return identity;
}

std::string Identity::private_pem() const {
  return key.private_pem() + certificate.pem() + authority.pem();
}

}  // namespace vagus
