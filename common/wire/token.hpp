#pragma once

#include <string>
#include <string_view>

namespace vagus {

/// An invitation. With it, a device and a server that have never met can each prove who they are.
struct Token {
  std::string authority_fingerprint;  ///< 32 bytes
  std::string secret;                 ///< 16 bytes

  static Token draw(std::string authority_fingerprint);

  /// Refuses a mistyped token, without quoting it. Space around it is ignored.
  static Token parse(std::string_view text);

  /// "vagus1-", then in hexadecimal both fields and the first 2 bytes of their SHA-256.
  std::string text() const;
};

}  // namespace vagus
