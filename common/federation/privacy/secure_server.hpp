#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "common/federation/privacy/secure_protocol.hpp"

namespace vagus {

/// The server's side of one secure sum. It relays messages, and holds nothing secret.
class SecureServer {
 public:
  /// Counted over all phases.
  struct Traffic {
    std::uint64_t bytes_down = 0;
    std::uint64_t bytes_up = 0;
  };

  /// `stored` is from an earlier call of `store`, or empty.
  explicit SecureServer(const SecureOptions& options, std::string_view stored = {});

  /// Whether the client has answered in every phase before this one.
  bool is_due(Phase phase, const std::string& subject) const;

  /// Empty for a client that is not due.
  std::string request(Phase phase, const std::string& subject) const;

  /// Whether an answer has the form that the phase calls for, with vectors of `size` values.
  bool fits(Phase phase, const std::string& subject, std::string_view answer,
            std::size_t size) const;

  /// Takes the phase's answers, which all fit. False if they are too few, which ends the sum.
  [[nodiscard]] bool collect(Phase phase, const ByClient<std::string>& answers);

  /// The survivors' sum, from the last phase's answers. Nothing if a client's shares were wrong.
  std::optional<std::vector<double>> unmask(const ByClient<std::string>& answers,
                                            std::string_view context) const;

  std::size_t survivors() const { return state_.survivors.size(); }
  std::size_t threshold() const { return secure_threshold(options_, state_.roster.size()); }
  Traffic traffic() const { return state_.traffic; }
  std::string store() const;

 private:
  struct State {
    ByClient<Advert> roster;
    ByClient<ByClient<std::string>> mail;  ///< by recipient, of those that sent some, then sender
    Survivors survivors;
    Words sum;
    ByClient<std::string> signatures;
    Traffic traffic;

    static auto fields(auto& self) {
      return std::tie(self.roster, self.mail, self.survivors, self.sum, self.signatures,
                      self.traffic);
    }
  };

  bool mail_fits(const std::string& subject, const ByClient<std::string>& mail) const;
  void take(Phase phase, const std::string& subject, const std::string& answer);
  ByClient<std::string> rebuild_secrets(const ByClient<std::string>& answers) const;

  SecureOptions options_;
  State state_;
};

}  // namespace vagus
