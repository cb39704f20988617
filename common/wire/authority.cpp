#include <algorithm>

#include <openssl/bn.h>
#include <openssl/x509v3.h>

#include "common/core/sha256.hpp"
#include "common/core/text.hpp"
#include "common/wire/address.hpp"
#include "common/wire/certificate.hpp"
#include "common/wire/openssl.hpp"

namespace vagus {
namespace {

constexpr std::int64_t day_s = 86'400;
constexpr std::int64_t authority_lifetime_s = day_s * 365 * 20;
constexpr std::int64_t clock_skew_s = day_s;  // how far behind a peer's clock may be

struct Extension {
  int id;
  std::string value;  ///< in the syntax of x509v3_config(5)
};

bool set_common_name(X509_NAME* name, const std::string& text) {
  return X509_NAME_add_entry_by_NID(name, NID_commonName, MBSTRING_UTF8,
                                    reinterpret_cast<const unsigned char*>(text.data()),
                                    static_cast<int>(text.size()), -1, 0) == 1;
}

Certificate draft(const std::string& name, const Key& key, std::int64_t expires_unix) {
  Certificate certificate{own(X509_new(), X509_free)};
  X509* x509 = certificate.native.get();
  const auto serial = own(BN_new(), BN_free);
  check_openssl(
      x509 != nullptr && serial && X509_set_version(x509, X509_VERSION_3) == 1 &&
          BN_rand(serial.get(), 127, BN_RAND_TOP_ONE, BN_RAND_BOTTOM_ANY) == 1 &&
          BN_to_ASN1_INTEGER(serial.get(), X509_get_serialNumber(x509)) != nullptr &&
          ASN1_TIME_set(X509_getm_notBefore(x509), unix_now() - clock_skew_s) != nullptr &&
          ASN1_TIME_set(X509_getm_notAfter(x509), expires_unix) != nullptr &&
          set_common_name(X509_get_subject_name(x509), name) &&
          X509_set_pubkey(x509, key.native.get()) == 1,
      "make a certificate");
  return certificate;
}

Certificate sign(Certificate certificate, const Authority& issuer,
                 std::vector<Extension> extensions) {
  X509* x509 = certificate.native.get();
  X509* issuer_x509 = issuer.certificate.native.get();
  X509V3_CTX context{};
  X509V3_set_ctx(&context, issuer_x509, x509, nullptr, nullptr, 0);
  extensions.push_back({NID_subject_key_identifier, "hash"});
  extensions.push_back({NID_authority_key_identifier, "keyid:always"});
  for (const auto& [id, value] : extensions) {
    const auto extension =
        own(X509V3_EXT_conf_nid(nullptr, &context, id, value.c_str()), X509_EXTENSION_free);
    check_openssl(extension && X509_add_ext(x509, extension.get(), -1) == 1, "add an extension");
  }
  check_openssl(X509_set_issuer_name(x509, X509_get_subject_name(issuer_x509)) == 1 &&
                    X509_sign(x509, issuer.key.native.get(), EVP_sha256()) > 0,
                "sign a certificate");
  return certificate;
}

std::vector<Extension> leaf_extensions(const std::string& purpose) {
  return {{NID_basic_constraints, "critical,CA:FALSE"},
          {NID_key_usage, "critical,digitalSignature"},
          {NID_ext_key_usage, purpose}};
}

}  // namespace

Authority Authority::create() {
  Authority authority{.key = Key::generate()};
  authority.certificate = draft("Vagus authority " + to_hex(secret_bytes(8)), authority.key,
                                unix_now() + authority_lifetime_s);
  sign(authority.certificate, authority,
       {{NID_basic_constraints, "critical,CA:TRUE,pathlen:0"},
        {NID_key_usage, "critical,keyCertSign"}});
  return authority;
}

Authority Authority::from_pem(std::string_view pem, std::string_view origin) {
  return {Key::from_pem(pem, origin), Certificate::from_pem(pem, 1, origin)[0]};
}

std::string Authority::private_pem() const { return key.private_pem() + certificate.pem(); }

Certificate Authority::certify_client(const std::string& subject, const Key& client_key,
                                      std::int64_t expires_unix) const {
  check_subject_name(subject);
  return sign(draft(subject, client_key, expires_unix), *this, leaf_extensions("clientAuth"));
}

Identity Authority::certify_server(std::span<const std::string> hosts,
                                   std::int64_t expires_unix) const {
  std::vector<std::string> names;
  for (const std::string& host : hosts) {
    if (!is_host(host)) {
      refuse("--host: \"{}\" is neither a DNS name nor an IP address. Give no port.", host);
    }
    names.push_back((is_ip_address(host) ? "IP:" : "DNS:") + host);
  }
  std::vector<Extension> extensions = leaf_extensions("serverAuth");
  extensions.push_back({NID_subject_alt_name, join(names, ",")});
  const Key server_key = Key::generate();
  return {server_key, sign(draft("Vagus server", server_key, expires_unix), *this, extensions),
          certificate};
}

void check_subject_name(const std::string& subject) {
  const auto is_control = [](unsigned char c) { return c < 0x20 || c == 0x7f; };
  const bool valid = subject.size() <= 64 && std::ranges::none_of(subject, is_control) &&
                     set_common_name(own(X509_NAME_new(), X509_NAME_free).get(), subject);
  ERR_clear_error();
  if (!valid) {
    refuse("The subject is \"{}\". Expected 1 to 64 bytes of UTF-8 with no control characters.",
           subject);
  }
}

}  // namespace vagus
