#pragma once

#include <map>
#include <string>

#include "common/wire/link.hpp"
#include "common/wire/tls.hpp"
#include "server/runtime/audit_log.hpp"
#include "server/runtime/deployment.hpp"
#include "server/runtime/registry.hpp"

namespace vagus {

/// Stands between the connections and the Deployment. It enrols newcomers, admits members, renews
/// their certificates and shuts out the revoked. The Deployment sees only subjects' names, each of
/// which came from a certificate.
class Reception final : public LinkHandler {
 public:
  Reception(Registry& registry, AuditLog& audit, Deployment& deployment);

  void opened(Link& link) override;
  void received(Link& link, Message message) override;
  void closed(Link& link, const Closure& closure) override;

  /// Applies changes of the registry to open connections, and renews what is due.
  void tick();

  /// Does nothing if the subject is not connected.
  void send(const std::string& subject, const Message& message);

  const TlsContext& tls() const { return tls_; }
  bool is_connected(const std::string& subject) const { return guests_.contains(subject); }

 private:
  struct Guest {
    Link* link;
    Key key;
    std::string key_sha256;
    std::int64_t expires_unix;
  };

  void enrol(Link& link, const Message& message);
  void turn_away(Link& link, const std::string& subject, const std::string& reason);
  void apply_registry();
  void renew_own_certificate();
  void renew_if_due(const std::string& subject, Guest& guest);
  Issued issued(const Certificate& certificate) const;
  /// The subject whose current connection this is, if any.
  std::optional<std::string> subject_on(const Link& link) const;

  Registry& registry_;
  AuditLog& audit_;
  Deployment& deployment_;
  TlsContext tls_;
  RegistrySettings tls_settings_;
  std::int64_t tls_expires_unix_ = 0;
  std::map<std::string, Guest> guests_;
};

}  // namespace vagus
