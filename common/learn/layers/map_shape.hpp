#pragma once

#include <cstddef>

namespace vagus {

/// The values of one row at some point in a network, stored channels last: value (y, x, c) is at
/// (y * width + x) * channels + c. A signal has height 1, and a plain vector is all channels.
struct MapShape {
  std::size_t height = 1;
  std::size_t width = 1;
  std::size_t channels = 1;

  std::size_t positions() const { return height * width; }
  std::size_t size() const { return positions() * channels; }

  bool operator==(const MapShape&) const = default;
};

}  // namespace vagus
