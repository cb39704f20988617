#pragma once

#include "common/signal/statistics.hpp"

namespace vagus {

/// Removes motion artefacts from skin conductance (after Chen et al.). At each of four levels of a
/// stationary Haar transform, a mixture of two Gaussians is fitted to the detail coefficients, and
/// those in the outer 0.5% of either of its tails are zeroed. Coefficients that wrap round the
/// signal's ends are kept, so that a trend does not pass for a jump.
Series wavelet_denoised(SeriesView x);

}  // namespace vagus
