#pragma once

#include <cstddef>
#include <cstdint>

namespace vagus {

inline constexpr std::size_t box_muller_block = 16;

/// Turns 3 * pairs uniform words into 2 * pairs standard normal values:
///   sqrt(-2 log u) cos t  and  sqrt(-2 log u) sin t.
/// u takes two words, so that the tails reach 9.3 deviations. `pairs` is a multiple of the block.
void box_muller(const std::uint32_t* words, std::size_t pairs, float* normals);

}  // namespace vagus
