#pragma once

#include <algorithm>

#include "common/core/random.hpp"

namespace vagus {

/// Pauses between attempts to connect: from 0.1 s, doubling up to a cap. Each is shortened at
/// random by up to half, so that the clients of a restarted server do not all call at once.
class Backoff {
 public:
  /// `name` tells this client's pauses from the others'.
  explicit Backoff(std::string_view name) : random_(0, "backoff", name) {}

  double next_s(double cap_s) {
    pause_s_ = std::min(std::max(2 * pause_s_, 0.1), cap_s);
    return pause_s_ * random_.uniform(0.5, 1);
  }

  void reset() { pause_s_ = 0; }

 private:
  RandomStream random_;
  double pause_s_ = 0;
};

}  // namespace vagus
