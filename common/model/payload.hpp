#pragma once

#include <cstdint>
#include <cstring>
#include <string>
#include <string_view>

#include "common/learn/classical/classifier.hpp"

// The binary parts of a model file. Numbers are little-endian.

namespace vagus {

void put_count(std::string& payload, std::size_t count);

/// A uint32 each for its form, width and classes, then each of its arrays after a uint32 length.
void put_classifier(std::string& payload, const Classifier& classifier);

template <typename Vector>
void put_items(std::string& payload, const Vector& items) {
  payload.append(reinterpret_cast<const char*>(items.data()), items.size() * sizeof items[0]);
}

/// Takes those parts back in order, and refuses to read past the end.
class PayloadReader {
 public:
  PayloadReader(std::string_view payload, std::string_view origin)
      : rest_(payload), origin_(origin) {}

  std::string_view bytes(std::size_t size);
  std::uint32_t count();
  Classifier classifier();

  template <typename Vector>
  void items(Vector& into, std::size_t count) {
    const std::string_view stored = bytes(count * sizeof into[0]);
    into.resize(count);
    if (count > 0) std::memcpy(into.data(), stored.data(), stored.size());
  }

  bool at_end() const { return rest_.empty(); }

  /// Refuses the file as malformed unless the condition holds.
  void require(bool holds, std::string_view problem) const;

 private:
  std::string_view rest_;
  std::string_view origin_;
};

}  // namespace vagus
