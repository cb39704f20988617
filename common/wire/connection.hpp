#pragma once

#include <memory>
#include <stdexcept>

#include "common/wire/tls_network.hpp"

namespace vagus {

/// The connection failed or ended for a reason that may pass.
class ConnectionLost : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A client's connection, with blocking calls. A thread of its own keeps up the heartbeats, however
/// long the caller computes.
class Connection {
 public:
  /// Starts to connect. A failure shows in receive().
  Connection(const Address& server, const TlsContext& tls, const NetworkLimits& limits = {});
  /// Delivers what was sent, and closes.
  ~Connection();

  void send(Message message);
  void beat_every(double interval_s);

  /// Waits for the next message. Of tasks that piled up meanwhile it gives only the newest, as the
  /// others' steps have closed. After the last message it throws ConnectionLost, or an InputError
  /// if either side refused the other for good.
  Message receive();

 private:
  class Pump;
  std::unique_ptr<Pump> pump_;
};

}  // namespace vagus
