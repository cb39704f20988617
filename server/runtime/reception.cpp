#include "server/runtime/reception.hpp"

#include "common/core/log.hpp"

namespace vagus {

Reception::Reception(Registry& registry, AuditLog& audit, Deployment& deployment)
    : registry_(registry), audit_(audit), deployment_(deployment) {
  renew_own_certificate();
}

void Reception::opened(Link& link) {
  const std::optional<Certificate>& certificate = link.peer().certificate;
  if (!certificate) return;
  const std::string subject = certificate->subject();
  const Key key = certificate->key();
  Guest guest{&link, key, key.public_sha256(), certificate->expires_unix()};
  registry_.refresh();
  if (const std::string reason = registry_.objection(subject, guest.key_sha256); !reason.empty()) {
    return turn_away(link, subject, reason);
  }
  // A device that lost power leaves its old connection open.
  if (const auto old = guests_.find(subject); old != guests_.end()) {
    old->second.link->send(Refusal{.reason = "a newer connection has this certificate"});
    old->second.link->close();
    deployment_.disconnected(subject);
  }
  log_info("{} connected from {}.", subject, link.peer().address);
  link.beat_every(deployment_.study().runtime.heartbeat_s);
  renew_if_due(subject, guests_[subject] = std::move(guest));
  deployment_.connected(subject);
}

void Reception::received(Link& link, Message message) {
  if (!link.peer().certificate) return enrol(link, message);
  if (const auto subject = subject_on(link)) deployment_.received(*subject, std::move(message));
}

void Reception::closed(Link& link, const Closure& closure) {
  const std::optional<std::string> subject = subject_on(link);
  if (closure.cause != Closure::Cause::lost) {
    audit_.refusal(subject.value_or(""),
                   fmt::format("{} (from {})", closure.reason, link.peer().address), unix_now());
  }
  if (!subject) return;
  if (!deployment_.finished()) log_info("{} left: {}.", *subject, closure.reason);
  guests_.erase(*subject);
  deployment_.disconnected(*subject);
}

void Reception::tick() {
  registry_.refresh();
  apply_registry();
  if (registry_.is_due(tls_expires_unix_, unix_now()) || registry_.settings() != tls_settings_) {
    renew_own_certificate();
  }
  for (auto& [subject, guest] : guests_) renew_if_due(subject, guest);
  audit_.sum_up(unix_now());
  deployment_.tick(registry_.expected_clients(unix_now()));
}

void Reception::send(const std::string& subject, const Message& message) {
  if (const auto guest = guests_.find(subject); guest != guests_.end()) {
    guest->second.link->send(message);
  }
}

void Reception::enrol(Link& link, const Message& message) {
  const auto* join = std::get_if<Join>(&message);
  if (join == nullptr) return turn_away(link, "", "without a certificate, a device can only join");
  const auto outcome = registry_.enrol(*join, unix_now());
  if (const auto* refusal = std::get_if<Refusal>(&outcome)) {
    return turn_away(link, "", refusal->reason);
  }
  const auto& certificate = std::get<Certificate>(outcome);
  audit_.record("enrolled", certificate.subject(), "from " + link.peer().address);
  log_info("{} enrolled from {}.", certificate.subject(), link.peer().address);
  link.send(issued(certificate));
  link.close();
}

void Reception::turn_away(Link& link, const std::string& subject, const std::string& reason) {
  audit_.refusal(subject, fmt::format("{} (from {})", reason, link.peer().address), unix_now());
  link.send(Refusal{.reason = reason, .is_final = true});
  link.close();
}

void Reception::apply_registry() {
  for (auto guest = guests_.begin(); guest != guests_.end();) {
    const std::string& subject = guest->first;
    const std::string reason = registry_.objection(subject, guest->second.key_sha256);
    if (reason.empty()) {
      ++guest;
      continue;
    }
    turn_away(*guest->second.link, subject, reason);
    deployment_.disconnected(subject);
    guest = guests_.erase(guest);
  }
  for (const auto& [subject, member] : registry_.members()) {
    if (member.key_sha256.empty()) deployment_.expel(subject);
  }
}

/// The server's own key is never stored: the authority certifies a new one at every start.
void Reception::renew_own_certificate() {
  const Identity identity = registry_.new_server_identity(unix_now());
  tls_ = TlsContext::server(identity);
  tls_settings_ = registry_.settings();
  tls_expires_unix_ = identity.certificate.expires_unix();
}

/// The handshake proved that the client holds the key, so no signing request is needed.
void Reception::renew_if_due(const std::string& subject, Guest& guest) {
  if (!registry_.is_due(guest.expires_unix, unix_now())) return;
  const Certificate certificate = registry_.certify(subject, guest.key, unix_now());
  guest.expires_unix = certificate.expires_unix();
  audit_.record("renewed", subject, "until " + iso_time(guest.expires_unix));
  guest.link->send(issued(certificate));
}

Issued Reception::issued(const Certificate& certificate) const {
  return {certificate.pem() + registry_.authority().pem()};
}

std::optional<std::string> Reception::subject_on(const Link& link) const {
  const std::optional<Certificate>& certificate = link.peer().certificate;
  const auto guest = certificate ? guests_.find(certificate->subject()) : guests_.end();
  if (guest == guests_.end() || guest->second.link != &link) return std::nullopt;
  return guest->first;
}

}  // namespace vagus
