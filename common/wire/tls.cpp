#include "common/wire/tls.hpp"

#include <openssl/ssl.h>
#include <openssl/x509v3.h>

#include "common/wire/address.hpp"
#include "common/wire/openssl.hpp"

namespace vagus {
namespace {

constexpr std::string_view enrol_alpn = "\x0bvagus-enrol";  // a length, then the name
constexpr long max_chain_bytes = 8192;

TlsContext strict_context(const SSL_METHOD* method) {
  TlsContext tls{own(SSL_CTX_new(method), SSL_CTX_free)};
  SSL_CTX* context = tls.native.get();
  check_openssl(context != nullptr && SSL_CTX_set_min_proto_version(context, TLS1_3_VERSION) == 1 &&
                    SSL_CTX_set_num_tickets(context, 0) == 1,
                "set up TLS 1.3");
  SSL_CTX_set_session_cache_mode(context, SSL_SESS_CACHE_OFF);
  SSL_CTX_set_max_cert_list(context, max_chain_bytes);
  SSL_CTX_set_verify(context, SSL_VERIFY_PEER | SSL_VERIFY_FAIL_IF_NO_PEER_CERT, nullptr);
  return tls;
}

TlsContext context_showing(const SSL_METHOD* method, const Identity& identity) {
  TlsContext tls = strict_context(method);
  SSL_CTX* context = tls.native.get();
  X509* authority = identity.authority.native.get();
  check_openssl(SSL_CTX_use_certificate(context, identity.certificate.native.get()) == 1 &&
                    SSL_CTX_use_PrivateKey(context, identity.key.native.get()) == 1 &&
                    SSL_CTX_add1_chain_cert(context, authority) == 1 &&
                    X509_STORE_add_cert(SSL_CTX_get_cert_store(context), authority) == 1,
                "use the certificate");
  return tls;
}

int waive_certificate_to_enrol(SSL* connection, const unsigned char** chosen,
                               unsigned char* chosen_size, const unsigned char* offered,
                               unsigned int offered_size, void* /*context*/) {
  if (std::string_view(reinterpret_cast<const char*>(offered), offered_size) != enrol_alpn) {
    return SSL_TLSEXT_ERR_NOACK;
  }
  *chosen = offered + 1;
  *chosen_size = offered[0];
  SSL_set_verify(connection, SSL_VERIFY_NONE, nullptr);
  return SSL_TLSEXT_ERR_OK;
}

/// Runs OpenSSL's usual checks, trusting only the certificate in the server's chain that has the
/// pinned fingerprint.
int verify_against_pin(X509_STORE_CTX* check, void* pin) {
  const STACK_OF(X509)* chain = X509_STORE_CTX_get0_untrusted(check);
  for (int i = 0; i < sk_X509_num(chain); ++i) {
    X509* candidate = sk_X509_value(chain, i);
    if (Certificate::borrow(candidate).fingerprint() == *static_cast<const std::string*>(pin)) {
      X509_STORE_add_cert(X509_STORE_CTX_get0_store(check), candidate);
    }
  }
  return X509_verify_cert(check);
}

std::string problem_with_server(long verdict) {
  switch (verdict) {
    case X509_V_ERR_HOSTNAME_MISMATCH:
    case X509_V_ERR_IP_ADDRESS_MISMATCH:
      return "the server's certificate is not for this name. Use a name that was given to "
             "`vagus-server init --host`";
    case X509_V_ERR_CERT_HAS_EXPIRED:
    case X509_V_ERR_CERT_NOT_YET_VALID:
      return "the server's certificate is not valid at this time. Check both clocks";
    default:
      return fmt::format(
          "the server's certificate is not from the authority that invited this device ({}). "
          "Check the address",
          X509_verify_cert_error_string(verdict));
  }
}

std::string problem_with_client(int reason) {
  switch (reason) {
    case SSL_R_SSLV3_ALERT_CERTIFICATE_EXPIRED:
      return "this device's certificate has expired. Ask for a new invitation and join again";
    case SSL_R_TLSV13_ALERT_CERTIFICATE_REQUIRED:
    case SSL_R_TLSV1_ALERT_UNKNOWN_CA:
    case SSL_R_SSLV3_ALERT_BAD_CERTIFICATE:
    case SSL_R_SSLV3_ALERT_UNSUPPORTED_CERTIFICATE:
    case SSL_R_SSLV3_ALERT_CERTIFICATE_UNKNOWN:
      return "the server does not accept this device's certificate. Ask for a new invitation and "
             "join again";
    default:
      return {};
  }
}

}  // namespace

TlsContext TlsContext::server(const Identity& identity) {
  TlsContext tls = context_showing(TLS_server_method(), identity);
  SSL_CTX_set_alpn_select_cb(tls.native.get(), waive_certificate_to_enrol, nullptr);
  return tls;
}

TlsContext TlsContext::client(const Identity& identity) {
  return context_showing(TLS_client_method(), identity);
}

TlsContext TlsContext::newcomer(const std::string& authority_fingerprint) {
  struct Pinned {
    TlsContext tls;
    std::string pin;
  };
  const auto pinned =
      std::make_shared<Pinned>(Pinned{strict_context(TLS_client_method()), authority_fingerprint});
  SSL_CTX* context = pinned->tls.native.get();
  SSL_CTX_set_cert_verify_callback(context, verify_against_pin, &pinned->pin);
  check_openssl(
      SSL_CTX_set_alpn_protos(context, reinterpret_cast<const unsigned char*>(enrol_alpn.data()),
                              static_cast<unsigned>(enrol_alpn.size())) == 0,
      "set up ALPN");
  return {{pinned, context}};  // the pin lives as long as the context
}

void expect_host(SSL* connection, const std::string& host) {
  X509_VERIFY_PARAM* rules = SSL_get0_param(connection);
  X509_VERIFY_PARAM_set_hostflags(rules, X509_CHECK_FLAG_NEVER_CHECK_SUBJECT);
  check_openssl(is_ip_address(host)
                    ? X509_VERIFY_PARAM_set1_ip_asc(rules, host.c_str()) == 1
                    : X509_VERIFY_PARAM_set1_host(rules, host.data(), host.size()) == 1 &&
                          SSL_set_tlsext_host_name(connection, host.c_str()) == 1,
                "set the server's name");
}

std::string certificate_problem(SSL* connection, unsigned long openssl_error) {
  const long verdict = SSL_get_verify_result(connection);
  if (SSL_is_server(connection) == 1) {
    return verdict == X509_V_OK ? "" : X509_verify_cert_error_string(verdict);
  }
  return verdict == X509_V_OK ? problem_with_client(ERR_GET_REASON(openssl_error))
                              : problem_with_server(verdict);
}

}  // namespace vagus
