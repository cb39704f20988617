#include "common/io/pickled.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <charconv>
#include <cstring>

#include "common/core/error.hpp"
#include "common/io/encoding.hpp"
#include "common/io/numbers.hpp"

namespace vagus {
namespace {

/// Takes hexadecimal digits from the front, as one byte.
char take_hex(std::string_view& text, std::size_t digits) {
  digits = std::min(digits, text.size());
  unsigned value = 0;
  std::from_chars(text.begin(), text.begin() + digits, value, 16);
  text.remove_prefix(digits);
  return static_cast<char>(value);
}

/// The byte that the escape at the front stands for, as Python 2's repr() writes them.
char take_string_escape(std::string_view& text) {
  const char letter = text[0];
  text.remove_prefix(1);
  switch (letter) {
    case 'x':
      return take_hex(text, 2);
    case 'n':
      return '\n';
    case 'r':
      return '\r';
    case 't':
      return '\t';
    default:
      return letter;
  }
}

template <typename Number>
float number_at(const char* place, bool swap) {
  std::array<char, sizeof(Number)> bytes{};
  std::memcpy(bytes.data(), place, bytes.size());
  if (swap) std::ranges::reverse(bytes);
  return to_float(static_cast<double>(std::bit_cast<Number>(bytes)));
}

struct NumberType {
  std::string_view name;
  float (*read)(const char*, bool);
};

constexpr std::array<NumberType, 10> number_types{{{"f8", number_at<double>},
                                                   {"f4", number_at<float>},
                                                   {"i8", number_at<std::int64_t>},
                                                   {"i4", number_at<std::int32_t>},
                                                   {"i2", number_at<std::int16_t>},
                                                   {"i1", number_at<std::int8_t>},
                                                   {"u8", number_at<std::uint64_t>},
                                                   {"u4", number_at<std::uint32_t>},
                                                   {"u2", number_at<std::uint16_t>},
                                                   {"u1", number_at<std::uint8_t>}}};

}  // namespace

std::string Pickled::bytes() const {
  if (spelling == Spelling::plain) return std::string(raw);
  std::string decoded;
  for (std::string_view rest = raw; !rest.empty();) {
    char c = rest[0];
    rest.remove_prefix(1);
    if (rest.empty()) {
      // the last byte stands for itself
    } else if (spelling == Spelling::string_escapes && c == '\\') {
      c = take_string_escape(rest);
    } else if (spelling == Spelling::unicode_escapes && c == '\\' && rest[0] == 'u') {
      rest.remove_prefix(1);
      c = take_hex(rest, 4);
    } else if (spelling == Spelling::latin1_in_utf8 && (c & 0x80) != 0) {
      c = static_cast<char>((c & 0x03) << 6 | (rest[0] & 0x3f));
      rest.remove_prefix(1);
    }
    decoded += c;
  }
  return decoded;
}

std::string Pickled::word() const { return kind == Kind::text && raw.size() <= 100 ? bytes() : ""; }

const Pickled* Pickled::find(std::string_view key) const {
  const Pickled* found = nullptr;
  for (std::size_t i = 0; kind == Kind::dict && i + 1 < items.size(); i += 2) {
    if (folded(items[i]->word()) == folded(key)) found = items[i + 1];
  }
  return found;
}

std::vector<std::vector<float>> Pickled::columns(const std::string& what) const {
  constexpr std::size_t most_columns = 16;
  const auto* number = std::ranges::find(number_types, type, &NumberType::name);
  const std::size_t width = shape.size() == 2 ? shape[1] : 1;
  if (kind != Kind::array || data == nullptr || number == number_types.end() || shape.empty() ||
      shape.size() > 2 || width == 0 || width > most_columns) {
    refuse("{} is not an array of numbers with a row for each sample.", what);
  }
  const std::string content = data->bytes();
  const std::size_t size = type[1] - '0';
  const std::size_t length = shape[0];
  if (length > content.size() || length * width * size != content.size()) {
    refuse("{} has {} bytes, which does not fit its shape. The file is damaged.", what,
           content.size());
  }
  const bool swap = big_endian != (std::endian::native == std::endian::big);
  std::vector<std::vector<float>> result(width);
  for (std::size_t c = 0; c < width; ++c) {
    result[c].resize(length);
    for (std::size_t r = 0; r < length; ++r) {
      result[c][r] =
          number->read(&content[size * (column_major ? c * length + r : r * width + c)], swap);
    }
  }
  return result;
}

}  // namespace vagus
