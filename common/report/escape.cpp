#include <algorithm>

#include "common/report/html.hpp"

namespace vagus {
namespace {

bool continues_character(char byte) { return (static_cast<unsigned char>(byte) & 0xc0) == 0x80; }

/// The length in bytes of the first character, or 0 if it is a control or XML forbids it.
std::size_t displayable_length(std::string_view text) {
  const auto first = static_cast<unsigned char>(text[0]);
  if (first < 0x80)
    return (first >= 0x20 && first < 0x7f) || first == '\n' || first == '\t' ? 1 : 0;
  if (first < 0xc2 || first > 0xf4) return 0;
  const std::size_t length = 2U + (first >= 0xe0 ? 1 : 0) + (first >= 0xf0 ? 1 : 0);
  if (text.size() < length) return 0;
  unsigned code = first & (0x7fU >> length);
  for (const char byte : text.substr(1, length - 1)) {
    if (!continues_character(byte)) return 0;
    code = (code << 6) | (static_cast<unsigned char>(byte) & 0x3fU);
  }
  const bool shortest = (length == 2 && code >= 0xa0) || (length == 3 && code >= 0x800) ||
                        (length == 4 && code >= 0x10000);
  const bool forbidden =
      (code >= 0xd800 && code < 0xe000) || code == 0xfffe || code == 0xffff || code > 0x10ffff;
  return shortest && !forbidden ? length : 0;
}

std::string_view entity_or_itself(std::string_view character) {
  if (character == "&") return "&amp;";
  if (character == "<") return "&lt;";
  if (character == ">") return "&gt;";
  if (character == "\"") return "&quot;";
  if (character == "'") return "&#39;";
  return character;
}

/// The offset in bytes of the character with this index.
std::size_t character_offset(std::string_view text, std::size_t index) {
  for (std::size_t offset = 0; offset < text.size(); ++offset) {
    if (!continues_character(text[offset]) && index-- == 0) return offset;
  }
  return text.size();
}

}  // namespace

std::string html_escape(std::string_view text) {
  std::string safe;
  while (!text.empty()) {
    const std::size_t length = displayable_length(text);
    safe += length == 0 ? "\xef\xbf\xbd" : entity_or_itself(text.substr(0, length));
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return safe;
}

std::size_t character_count(std::string_view text) {
  return text.size() - std::ranges::count_if(text, continues_character);
}

std::string shortened(std::string_view text, std::size_t characters) {
  const std::size_t count = character_count(text);
  if (count <= characters) return std::string(text);
  const std::size_t kept = std::max<std::size_t>(characters, 1) - 1;
  std::string result(text.substr(0, character_offset(text, kept - kept / 2)));
  return result.append("…").append(text.substr(character_offset(text, count - kept / 2)));
}

}  // namespace vagus
