#pragma once

#include <functional>
#include <string>
#include <string_view>

namespace vagus {

/// How a client proves to its peers, through the server, that a message is its own.
struct Credentials {
  std::function<std::string(std::string_view message)> sign;
  std::function<bool(const std::string& subject, std::string_view message,
                     std::string_view signature)>
      verify;
};

/// For clients in one process, which have no certificates: a hash, which anyone could forge.
Credentials simulated_credentials(const std::string& subject);

}  // namespace vagus
