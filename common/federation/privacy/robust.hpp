#pragma once

#include <span>

#include "common/core/floats.hpp"
#include "common/federation/privacy/options.hpp"

namespace vagus {

/// vector *= min(1, bound / |vector|). One that is not finite becomes zero.
void clip_norm(std::span<float> vector, double bound);

/// One change from those of a round's clients, of which there is at least one. All count equally,
/// as a row count is only a claim.
///   clip:          the mean, after clip_norm
///   median:        of each coordinate
///   trimmed_mean:  of each coordinate, without its floor(trim n) least and greatest values
/// The last two are from Yin et al., "Byzantine-Robust Distributed Learning".
Floats robust_mean(const RobustOptions& options, std::vector<Floats> changes);

}  // namespace vagus
