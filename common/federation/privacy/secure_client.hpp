#pragma once

#include <string>
#include <string_view>

#include "common/federation/privacy/credentials.hpp"
#include "common/federation/privacy/secure_protocol.hpp"

namespace vagus {

/// A client's side of one secure sum: a function for each phase, from the server's request to the
/// answer. Each runs at most once and in order, and fails on a request that breaks the protocol.
/// After a failure, or the last phase, the client does nothing more for this sum.
class SecureClient {
 public:
  /// `round` tells this sum from all others. `stored` is from an earlier call of `store`, or empty.
  SecureClient(const SecureOptions& options, std::string subject, const Credentials& credentials,
               std::uint64_t round, std::string_view stored = {});

  std::string advertise();
  std::string share(std::string_view request);
  /// Reads the peers' shares. `mask` follows within the same phase.
  void open_mail(std::string_view request);
  std::string mask(std::span<const double> input, std::string_view context);
  std::string confirm(std::string_view request);
  std::string unmask(std::string_view request);

  /// No sum that holds this client's input is over fewer clients. Known after `share`.
  std::size_t threshold() const { return state_.threshold; }

  /// Its secrets, for the next phase; empty once it has no more to do.
  std::string store() const;

 private:
  enum class Next : std::uint64_t { advertise, share, open_mail, mask, confirm, unmask, nothing };

  struct Peer {
    std::string mask_key;
    std::string mail_secret;
    SharePair shares{};  ///< of its secrets

    static auto fields(auto& self) {
      return std::tie(self.mask_key, self.mail_secret, self.shares);
    }
  };

  struct State {
    std::uint64_t round = 0;
    Next next = Next::advertise;
    std::string cipher_secret;
    std::string mask_secret;
    std::string seed;
    Advert advert;
    std::string roster_sha256;
    std::uint64_t threshold = 0;
    ByClient<Peer> peers;  ///< this client among them
    Survivors survivors;

    static auto fields(auto& self) {
      return std::tie(self.round, self.next, self.cipher_secret, self.mask_secret, self.seed,
                      self.advert, self.roster_sha256, self.threshold, self.peers, self.survivors);
    }
  };

  void begin(Next expected);
  void need_threshold(std::size_t count, std::string_view what) const;
  void check_roster(const ByClient<Advert>& roster) const;
  std::string advert_text(const Advert& advert) const;
  std::string survivors_text() const;
  std::string mail_key(const Peer& peer, const std::string& from, const std::string& to) const;

  SecureOptions options_;
  std::string subject_;
  const Credentials& credentials_;
  State state_;
};

}  // namespace vagus
