#pragma once

#include "common/signal/statistics.hpp"

namespace vagus {

struct SkinComponents {
  Series phasic;  ///< M q
  Series tonic;   ///< B l + C d
  double objective = 0;
};

/// cvxEDA (Greco et al.) with its default constants: over q, l and d, minimises
///   |M q + B l + C d - y|^2 / 2 + 0.0008 sum(A q) + 0.01 |l|^2 / 2   subject to A q >= 0.
/// M / A is the response to a nerve burst, with time constants of 0.7 and 2 s; their first two rows
/// are zero. B has a cubic spline every 10 s, and C is a straight line.
///
/// `y` has four or more finite samples and a spread near 1. Time grows with the cube of its length.
SkinComponents cvx_eda(SeriesView y, double rate_hz);

}  // namespace vagus
