#pragma once

#include <memory>
#include <string>

#include "common/wire/certificate.hpp"

struct ssl_ctx_st;
struct ssl_st;

namespace vagus {

/// The rules of one side of a connection: TLS 1.3 only, one trusted authority, and no resumption,
/// so that every connection has its certificates checked.
struct TlsContext {
  std::shared_ptr<ssl_ctx_st> native;

  /// Demands a client certificate, except from a peer that asks by ALPN to enrol.
  static TlsContext server(const Identity& identity);
  static TlsContext client(const Identity& identity);
  /// A client with no certificate, which knows the authority by its fingerprint alone.
  static TlsContext newcomer(const std::string& authority_fingerprint);
};

/// Makes a client's handshake fail unless the server's certificate names `host`.
void expect_host(ssl_st* connection, const std::string& host);

/// If `openssl_error` ended the connection because either side turned down a certificate: why, and
/// what to do. Else empty.
std::string certificate_problem(ssl_st* connection, unsigned long openssl_error);

}  // namespace vagus
