#include "common/core/random.hpp"

#include <cmath>
#include <numbers>

namespace vagus {

RandomStream::RandomStream(std::uint64_t seed, std::string_view purpose, std::string_view subject,
                           std::uint64_t round) {
  const auto absorb = [this](std::uint64_t word) { counter_ = bits() ^ word; };
  absorb(seed);
  for (const std::string_view text : {purpose, subject}) {
    absorb(text.size());
    for (const char c : text) absorb(static_cast<unsigned char>(c));
  }
  absorb(round);
  counter_ = bits();
}

double RandomStream::normal(double mean, double sd) {  // Box-Muller
  const double radius = std::sqrt(-2 * std::log(1 - uniform()));
  return mean + sd * radius * std::cos(2 * std::numbers::pi * uniform());
}

}  // namespace vagus
