#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace vagus {

struct Address {
  std::string host;  ///< a name, or an IP address without brackets
  std::uint16_t port = 0;
};

/// Reads HOST:PORT or [IPV6]:PORT. A refusal starts with `origin`, such as "--listen".
Address parse_address(std::string_view text, std::string_view origin);

std::string to_string(const Address& address);

bool is_ip_address(const std::string& host);

/// Whether the text is an IP address or has the form of a DNS name.
bool is_host(const std::string& text);

}  // namespace vagus
