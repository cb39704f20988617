#include "common/wire/token.hpp"

#include <cctype>
#include <charconv>

#include "common/core/error.hpp"
#include "common/core/sha256.hpp"
#include "common/wire/certificate.hpp"

namespace vagus {
namespace {

constexpr std::string_view token_prefix = "vagus1-";
constexpr std::size_t fingerprint_size = 32;
constexpr std::size_t secret_size = 16;

/// The bytes at these places of the hexadecimal text; zero where it is short or not hexadecimal.
std::string from_hex(std::string_view hex, std::size_t first, std::size_t count) {
  std::string bytes(count, '\0');
  for (std::size_t i = 0; i < count && 2 * (first + i + 1) <= hex.size(); ++i) {
    const std::string_view digits = hex.substr(2 * (first + i), 2);
    unsigned char value = 0;
    std::from_chars(digits.begin(), digits.end(), value, 16);
    bytes[i] = static_cast<char>(value);
  }
  return bytes;
}

}  // namespace

Token Token::draw(std::string authority_fingerprint) {
  return {std::move(authority_fingerprint), secret_bytes(secret_size)};
}

Token Token::parse(std::string_view text) {
  std::string compact(text);
  std::erase_if(compact, [](unsigned char c) { return std::isspace(c) != 0; });
  const std::string hex = compact.substr(std::min(token_prefix.size(), compact.size()));
  Token token{from_hex(hex, 0, fingerprint_size), from_hex(hex, fingerprint_size, secret_size)};
  if (token.text() != compact) {
    refuse(
        "--token: the token is mistyped or cut short. Expected the {} characters, from {}, "
        "that `vagus-server invite` printed.",
        token.text().size(), token_prefix);
  }
  return token;
}

std::string Token::text() const {
  const std::string fields = authority_fingerprint + secret;
  return std::string(token_prefix) + to_hex(fields + sha256(fields).substr(0, 2));
}

}  // namespace vagus
