#pragma once

#include <bit>
#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <tuple>
#include <type_traits>
#include <vector>

#include "common/core/error.hpp"

// The byte form of secure aggregation's messages and states. It is canonical, so it can be signed.
// Numbers are little-endian; a string, vector or map is its uint64 length and then its items; a
// struct is the fields that its `fields` function ties.

namespace vagus {

static_assert(std::endian::native == std::endian::little);

template <typename T>
concept HasFields = requires(T& value) { T::fields(value); };

template <typename T>
concept PlainBytes = std::has_unique_object_representations_v<T> && !HasFields<T> &&
                     !std::is_convertible_v<T, std::string_view>;

struct ByteWriter {
  std::string bytes;

  void write(const PlainBytes auto& value) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
  }
  void write(std::string_view text) {
    write(std::uint64_t{text.size()});
    bytes += text;
  }
  void write(const std::vector<std::uint64_t>& words) {
    write(std::uint64_t{words.size()});
    for (const std::uint64_t word : words) write(word);
  }
  template <typename T>
  void write(const std::map<std::string, T>& items) {
    write(std::uint64_t{items.size()});
    for (const auto& [name, item] : items) {
      write(name);
      write(item);
    }
  }
  template <HasFields T>
  void write(const T& value) {
    std::apply([this](const auto&... field) { (this->write(field), ...); }, T::fields(value));
  }
};

/// No length is trusted further than the bytes that are there.
struct ByteReader {
  std::string_view bytes;

  std::string_view take(std::uint64_t size) {
    if (size > bytes.size()) fail("a message of secure aggregation is cut short");
    const std::string_view taken = bytes.substr(0, size);
    bytes.remove_prefix(size);
    return taken;
  }
  std::uint64_t length() {
    std::uint64_t count = 0;
    read(count);
    return count;
  }

  void read(PlainBytes auto& value) {
    take(sizeof value).copy(reinterpret_cast<char*>(&value), sizeof value);
  }
  void read(std::string& text) { text = take(length()); }
  void read(std::vector<std::uint64_t>& words) {
    for (std::uint64_t left = length(); left > 0; --left) read(words.emplace_back());
  }
  template <typename T>
  void read(std::map<std::string, T>& items) {
    for (std::uint64_t left = length(); left > 0; --left) {
      const auto [item, is_new] = items.try_emplace(std::string(take(length())));
      if (!is_new) fail("a message of secure aggregation names a client twice");
      read(item->second);
    }
  }
  template <HasFields T>
  void read(T& value) {
    std::apply([this](auto&... field) { (this->read(field), ...); }, T::fields(value));
  }
};

std::string to_bytes(const auto&... values) {
  ByteWriter writer;
  (writer.write(values), ...);
  return std::move(writer.bytes);
}

/// Fails unless the bytes are exactly one T.
template <typename T>
T from_bytes(std::string_view bytes) {
  ByteReader reader{bytes};
  T value{};
  reader.read(value);
  if (!reader.bytes.empty()) fail("a message of secure aggregation is too long");
  return value;
}

}  // namespace vagus
