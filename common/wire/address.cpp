#include "common/wire/address.hpp"

#include <algorithm>
#include <cctype>
#include <charconv>

#include <arpa/inet.h>

#include "common/core/error.hpp"

namespace vagus {

Address parse_address(std::string_view text, std::string_view origin) {
  const std::size_t colon = text.rfind(':');
  std::string_view host = text.substr(0, colon);
  const std::string_view port = text.substr(std::min(host.size() + 1, text.size()));
  const bool bracketed = host.starts_with('[') && host.ends_with(']');
  if (bracketed) host = host.substr(1, host.size() - 2);

  Address address{.host = std::string(host)};
  const auto [end, error] = std::from_chars(port.begin(), port.end(), address.port);
  if (error != std::errc{} || end != port.end() || !is_host(address.host) ||
      (!bracketed && host.find(':') != std::string_view::npos)) {
    refuse("{}: the address is \"{}\". Expected HOST:PORT, such as 127.0.0.1:7443 or [::1]:7443.",
           origin, text);
  }
  return address;
}

std::string to_string(const Address& address) {
  return address.host.find(':') == std::string::npos
             ? fmt::format("{}:{}", address.host, address.port)
             : fmt::format("[{}]:{}", address.host, address.port);
}

bool is_ip_address(const std::string& host) {
  in6_addr parsed{};
  return ::inet_pton(AF_INET, host.c_str(), &parsed) == 1 ||
         ::inet_pton(AF_INET6, host.c_str(), &parsed) == 1;
}

bool is_host(const std::string& text) {
  const auto fits_a_name = [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '-' || c == '.' || c == '_';
  };
  return is_ip_address(text) || (!text.empty() && text.size() <= 253 && text[0] != '.' &&
                                 std::ranges::all_of(text, fits_a_name));
}

}  // namespace vagus
