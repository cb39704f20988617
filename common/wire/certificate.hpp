#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <vector>

struct evp_pkey_st;
struct x509_st;

namespace vagus {

/// Seconds since 1970: the clock of certificates and tokens.
std::int64_t unix_now();

/// Such as 2025-01-31T12:00:00Z.
std::string iso_time(std::int64_t unix_s);

/// Unpredictable bytes, from OpenSSL.
std::string secret_bytes(std::size_t count);

/// An ECDSA P-256 key: a pair, or the public half alone.
struct Key {
  std::shared_ptr<evp_pkey_st> native;

  static Key generate();
  /// The first private key in the text. A refusal starts with `origin`.
  static Key from_pem(std::string_view pem, std::string_view origin);
  /// The public key of a request. Refuses one that is not signed by its own P-256 key.
  static Key from_signing_request(std::string_view pem);

  std::string private_pem() const;
  std::string signing_request() const;
  std::string public_sha256() const;
};

struct Certificate {
  std::shared_ptr<x509_st> native;

  /// Every certificate in the text. Refuses any other number than `count`.
  static std::vector<Certificate> from_pem(std::string_view pem, std::size_t count,
                                           std::string_view origin);
  /// Shares a certificate that OpenSSL owns.
  static Certificate borrow(x509_st* certificate);

  std::string pem() const;
  std::string fingerprint() const;  ///< SHA-256 of the DER form
  std::string subject() const;      ///< the common name
  Key key() const;
  std::int64_t expires_unix() const;
};

/// What one side of a connection shows, and the authority that it trusts.
struct Identity {
  Key key;
  Certificate certificate;
  Certificate authority;

  /// Reads the key, then its certificate, then the authority's, and checks that they fit together.
  static Identity from_pem(std::string_view pem, std::string_view origin);
  std::string private_pem() const;
};

/// A federation's certificate authority. Its clients' certificates cannot serve, and its server's
/// cannot act as a client.
struct Authority {
  Key key;
  Certificate certificate;

  static Authority create();
  static Authority from_pem(std::string_view pem, std::string_view origin);
  std::string private_pem() const;

  /// Refuses a subject that cannot be a common name.
  Certificate certify_client(const std::string& subject, const Key& client_key,
                             std::int64_t expires_unix) const;
  /// Makes a new key, and its certificate for these names and IP addresses.
  Identity certify_server(std::span<const std::string> hosts, std::int64_t expires_unix) const;
};

/// Refuses a name that is empty, over 64 bytes, not UTF-8, or holds a control character.
void check_subject_name(const std::string& subject);

}  // namespace vagus
