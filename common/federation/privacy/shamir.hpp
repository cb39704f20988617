#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "common/federation/privacy/primitives.hpp"

// Shamir's secret sharing. Each 16 bits of a secret are the constant term of a random polynomial
// modulo the prime 2^31 - 1, and holder i gets its value at i + 1.

namespace vagus {

using Share = std::array<std::uint32_t, secret_size / 2>;

/// Any `threshold` of the shares give the secret, and fewer say nothing about it.
std::vector<Share> split_secret(std::string_view secret, std::size_t holders,
                                std::size_t threshold);

/// Rebuilds secrets from the shares of one set of holders.
class ShareCombiner {
 public:
  /// The holders' numbers, from 0, all different.
  explicit ShareCombiner(std::span<const std::size_t> holders);

  /// The shares are in the order of the holders.
  std::string combine(std::span<const Share> shares) const;

 private:
  std::vector<std::uint64_t>
      weights_;  // Lagrange's, at zero: prod over j != i of x_j / (x_j - x_i)
};

}  // namespace vagus
