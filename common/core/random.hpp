#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <utility>

namespace vagus {

/// A reproducible stream of random numbers, named by its key. Streams with different keys are
/// independent, so no draw depends on thread count, arrival order or restarts. The generator is
/// SplitMix64; it is not for secrets.
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, std::string_view purpose, std::string_view subject = {},
               std::uint64_t round = 0);

  std::uint64_t bits() { return scramble(counter_ += 0x9e3779b97f4a7c15); }

  /// Uniform on [0, 1).
  double uniform() { return static_cast<double>(bits() >> 11) * 0x1p-53; }
  double uniform(double low, double high) { return low + (high - low) * uniform(); }

  /// Uniform on 0 .. count - 1.
  std::size_t below(std::size_t count) { return bits() % count; }

  double normal(double mean = 0, double sd = 1);

  /// Fisher-Yates. Unlike std::shuffle, it gives the same order with every standard library.
  template <typename T>
  void shuffle(std::span<T> items) {
    for (std::size_t n = items.size(); n > 1; --n) std::swap(items[n - 1], items[below(n)]);
  }

 private:
  static std::uint64_t scramble(std::uint64_t x) {
    x = (x ^ (x >> 30)) * 0xbf58476d1ce4e5b9;
    x = (x ^ (x >> 27)) * 0x94d049bb133111eb;
    return x ^ (x >> 31);
  }

  std::uint64_t counter_ = 0;
};

}  // namespace vagus
