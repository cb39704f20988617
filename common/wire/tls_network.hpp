#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <memory>

#include "common/wire/address.hpp"
#include "common/wire/frame.hpp"
#include "common/wire/link.hpp"
#include "common/wire/tls.hpp"

namespace vagus {

struct NetworkLimits {
  FrameLimits frame;  ///< for a peer with a certificate
  /// To finish the handshake; for a peer without a certificate, to finish everything.
  double handshake_s = 10;
  /// At the limit, a new connection displaces the oldest that has shown no certificate. So
  /// stalled connections cannot lock clients out.
  std::size_t connections = 2048;
};

struct Traffic {
  std::uint64_t connections = 0;  ///< open now
  std::uint64_t bytes_sent = 0;   ///< of frames, before encryption
  std::uint64_t bytes_received = 0;
};

/// An event loop and its TLS connections. Handlers run on the thread that calls run(), and only
/// post() and stop() may be called from another.
class TlsNetwork {
 public:
  explicit TlsNetwork(const NetworkLimits& limits = {});
  ~TlsNetwork();

  /// Accepts connections, each under the context that `tls` then gives. Returns the address with
  /// its port, which the system chooses if it was 0.
  Address listen(const Address& address, std::function<TlsContext()> tls, LinkHandler& handler);
  void connect(const Address& address, const TlsContext& tls, LinkHandler& handler);

  void post(std::function<void()> action);
  void every(double interval_s, std::function<void()> action);
  /// Calls `action` on SIGTERM or SIGINT.
  void on_termination(std::function<void()> action);

  /// Runs until stop(). An exception from a handler ends it too.
  void run();
  void stop();

  const Traffic& traffic() const;

 private:
  class Loop;
  std::unique_ptr<Loop> loop_;
};

}  // namespace vagus
