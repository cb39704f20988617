#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "common/wire/address.hpp"
#include "server/runtime/status.hpp"

namespace vagus {

/// Serves /, /metrics and /healthz over plain HTTP, on threads of its own.
class StatusServer {
 public:
  /// `snapshot` is called on those threads. If it gives nothing, the answer is 503.
  StatusServer(const Address& address, std::function<std::optional<ServerStatus>()> snapshot);
  ~StatusServer();

  /// With the port that the system chose, if it was 0.
  const Address& address() const { return address_; }

 private:
  struct Http;
  Address address_;
  std::unique_ptr<Http> http_;
};

}  // namespace vagus
