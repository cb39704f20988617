#pragma once

#include <span>

#include "common/federation/strategy.hpp"

namespace vagus {

/// A count sketch: adds +-vector[i] to sketch[i mod its length], with signs that all clients of a
/// plan share. It keeps distances and angles on average.
void add_projection(std::span<const float> vector, std::uint64_t seed, std::span<float> sketch);

/// Scales to length 1, unless it is all zeros.
void normalise(std::span<float> vector);

/// The short vector by which a mixfml+ server compares this client with others. Call it once a
/// round, with the mutual model as trained.
Floats signature_of(ClientSide& client, std::span<const float> mutual);

}  // namespace vagus
