#pragma once

#include <cstdint>
#include <string_view>

#include <arpa/inet.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/core/error.hpp"

namespace vagus::test {

/// A plain TCP connection to a port of 127.0.0.1 that the test itself opened.
class LoopbackSocket {
 public:
  explicit LoopbackSocket(std::uint16_t port, std::string_view first_bytes = {})
      : socket_(::socket(AF_INET, SOCK_STREAM | SOCK_CLOEXEC, 0)) {
    const sockaddr_in address{AF_INET, htons(port), {htonl(INADDR_LOOPBACK)}};
    const timeval patience{.tv_sec = 30};
    ::setsockopt(socket_, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof patience);
    if (::connect(socket_, reinterpret_cast<const sockaddr*>(&address), sizeof address) != 0) {
      fail("cannot connect to port {}", port);
    }
    ::send(socket_, first_bytes.data(), first_bytes.size(), MSG_NOSIGNAL);
  }
  LoopbackSocket(const LoopbackSocket&) = delete;
  LoopbackSocket& operator=(const LoopbackSocket&) = delete;
  ~LoopbackSocket() { ::close(socket_); }

  /// All that arrives until the peer closes. Fails if it stays silent instead.
  std::string read_to_end() const {
    std::string bytes;
    std::string chunk(4096, '\0');
    ssize_t size = 0;
    while ((size = ::read(socket_, chunk.data(), chunk.size())) > 0) bytes.append(chunk, 0, size);
    if (size < 0 && errno == EAGAIN) fail("the peer did not close the connection");
    return bytes;
  }

 private:
  int socket_;
};

}  // namespace vagus::test
