#pragma once

// What a wristband would record of a body, at the rates of an Empatica E4.

#include <span>
#include <vector>

#include "sim/synth/person.hpp"

namespace vagus::synth {

inline constexpr double pulse_rate_hz = 64;
inline constexpr double acceleration_rate_hz = 32;

using Body = std::span<const BodyState>;

/// Intervals are 60 / rate, plus a swing with breathing, a Mayer wave and slow noise.
std::vector<double> beat_times_s(const Person& person, Body body, RandomStream& random);

/// A systolic and a reflected wave after each beat. Motion adds swings as large as the pulse.
std::vector<double> pulse_wave(const Person& person, Body body, std::span<const double> beats_s,
                               RandomStream& random);

/// x, y, z, x, y, z...: gravity on a wrist that each gesture turns, and the gesture itself.
std::vector<double> acceleration_g(Body body, RandomStream& random);

/// At body_rate_hz: a slow level, and responses that come more often with arousal.
std::vector<double> skin_conductance_us(const Person& person, Body body, RandomStream& random);

/// At body_rate_hz: it follows arousal by minutes, and the room by more.
std::vector<double> skin_temperature_c(const Person& person, Body body, RandomStream& random);

}  // namespace vagus::synth
