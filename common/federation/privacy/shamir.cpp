#include "common/federation/privacy/shamir.hpp"

#include <cstring>

namespace vagus {
namespace {

constexpr std::uint64_t field_prime = (std::uint64_t{1} << 31) - 1;

using Limbs = std::array<std::uint16_t, secret_size / 2>;

/// x^(p - 2), by Fermat's little theorem.
std::uint64_t field_inverse(std::uint64_t x) {
  std::uint64_t result = 1;
  for (std::uint64_t exponent = field_prime - 2; exponent > 0; exponent /= 2) {
    if (exponent % 2 == 1) result = result * x % field_prime;
    x = x * x % field_prime;
  }
  return result;
}

/// Uniform on the field: the one 31-bit value outside it is drawn again.
std::vector<Share> random_coefficients(std::size_t count) {
  std::vector<Share> coefficients(count);
  fill_with_secrets(std::as_writable_bytes(std::span(coefficients)));
  for (Share& row : coefficients) {
    for (std::uint32_t& value : row) {
      while ((value >>= 1) == field_prime) {
        fill_with_secrets(std::as_writable_bytes(std::span(&value, 1)));
      }
    }
  }
  return coefficients;
}

}  // namespace

std::vector<Share> split_secret(std::string_view secret, std::size_t holders,
                                std::size_t threshold) {
  Limbs limbs{};
  secret.copy(reinterpret_cast<char*>(limbs.data()), sizeof limbs);
  std::vector<Share> coefficients = random_coefficients(threshold);  // the highest power first
  std::copy(limbs.begin(), limbs.end(), coefficients.back().begin());

  std::vector<Share> shares(holders);
  for (std::uint64_t x = 1; x <= holders; ++x) {
    Share& share = shares[x - 1];
    for (const Share& coefficient : coefficients) {  // Horner's rule
      for (std::size_t k = 0; k < share.size(); ++k) {
        share[k] = static_cast<std::uint32_t>((share[k] * x + coefficient[k]) % field_prime);
      }
    }
  }
  return shares;
}

ShareCombiner::ShareCombiner(std::span<const std::size_t> holders) {
  for (const std::size_t i : holders) {
    std::uint64_t numerator = 1;
    std::uint64_t denominator = 1;
    for (const std::size_t j : holders) {
      if (j == i) continue;
      numerator = numerator * (j + 1) % field_prime;
      denominator = denominator * (field_prime + j - i) % field_prime;
    }
    weights_.push_back(numerator * field_inverse(denominator) % field_prime);
  }
}

std::string ShareCombiner::combine(std::span<const Share> shares) const {
  Limbs limbs{};
  for (std::size_t k = 0; k < limbs.size(); ++k) {
    std::uint64_t sum = 0;
    for (std::size_t i = 0; i < weights_.size(); ++i) {
      sum = (sum + weights_[i] * shares[i][k]) % field_prime;
    }
    limbs[k] = static_cast<std::uint16_t>(sum);
  }
  return {reinterpret_cast<const char*>(limbs.data()), sizeof limbs};
}

}  // namespace vagus
