#pragma once

// A made-up person and what happens to them during a recording. The ranges are those of healthy
// adults; nothing here is fitted to anyone's data.

#include <cstdint>
#include <string_view>
#include <vector>

#include "common/core/random.hpp"

namespace vagus::synth {

/// Resting levels, and what one unit of arousal adds to them.
struct Person {
  double rest_bpm = 0;
  double stress_bpm = 0;    ///< a few people's hearts slow down under stress
  double breathing_ms = 0;  ///< amplitude of the heart's swing with each breath: the HF band
  double withdrawal = 0;    ///< arousal a scales that swing by exp(-withdrawal * a)
  double mayer_ms = 0;      ///< amplitude of the wave near 0.1 Hz: the LF band
  double breath_hz = 0;
  double pulse_size = 0;
  double rest_eda_us = 0;
  double sweating = 0;  ///< near 0 for those whose skin hardly responds
  double rest_temp_c = 0;
  double stress_temp_c = 0;
  double restlessness = 0;  ///< scales how often the wrist moves
  double stress_arousal = 0;
  double amusement_arousal = 0;
};

Person draw_person(RandomStream& random);

struct Episode {
  std::string_view label;
  double start_s = 0;
  double end_s = 0;
};

/// Baseline, then stress and amusement in either order, with unlabelled pauses around them.
std::vector<Episode> draw_protocol(double duration_s, RandomStream& random);

/// The hidden state that all sensors follow.
struct BodyState {
  double arousal = 0;  ///< about 0 at rest and 1 under stress; it lags, wanders and wears off
  double motion = 0;   ///< 0 while the wrist is still, about 1 in a brisk gesture
};

inline constexpr double body_rate_hz = 4;

std::vector<BodyState> simulate_body(const Person& person, const std::vector<Episode>& protocol,
                                     double duration_s, RandomStream& random);

/// Noise with memory: an Ornstein-Uhlenbeck process of unit variance.
class Drift {
 public:
  Drift(double memory_s, RandomStream& random)
      : memory_s_(memory_s), random_(random), value_(random.normal()) {}

  /// The value `step_s` later.
  double next(double step_s);

 private:
  double memory_s_;
  RandomStream& random_;
  double value_;
};

}  // namespace vagus::synth
