#include "sim/synth/sensors.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace vagus::synth {
namespace {

constexpr double turn = 2 * std::numbers::pi;
constexpr double body_step_s = 1 / body_rate_hz;

double duration_of(Body body) { return static_cast<double>(body.size()) * body_step_s; }

const BodyState& state_at(Body body, double time_s) {
  return body[std::min(static_cast<std::size_t>(time_s * body_rate_hz), body.size() - 1)];
}

/// One pulse, `age_s` after its beat: a quick rise, a slower fall and the reflected wave.
double pulse_shape(double age_s) {
  const double systolic = (age_s - 0.2) / (age_s < 0.2 ? 0.055 : 0.11);
  const double reflected = (age_s - 0.46) / 0.11;
  return std::exp(-systolic * systolic / 2) + 0.3 * std::exp(-reflected * reflected / 2);
}

/// The swing of an arm: noise around 1.7 Hz, in the pulse's own band, of about unit size.
class Swing {
 public:
  Swing(double rate_hz, RandomStream& random)
      : step_s_(1 / rate_hz), pace_(0.5, random), size_(0.7, random) {}

  /// Zero, at no cost, while the wrist is still.
  double next(double motion) {
    if (motion < 1e-3) return 0;
    phase_ += turn * (1.7 + 0.7 * pace_.next(step_s_)) * step_s_;
    return motion * (1 + 0.3 * size_.next(step_s_)) * std::sin(phase_);
  }

 private:
  double step_s_;
  Drift pace_;
  Drift size_;
  double phase_ = 0;
};

}  // namespace

std::vector<double> beat_times_s(const Person& person, Body body, RandomStream& random) {
  Drift slow(40, random);
  Drift breath_pace(15, random);
  Drift breath_depth(25, random);
  Drift mayer_pace(20, random);
  double breath_phase = random.uniform(0, turn);
  double mayer_phase = random.uniform(0, turn);
  double interval_s = 60 / person.rest_bpm;
  std::vector<double> beats_s;
  double time_s = random.uniform(0, interval_s);
  while (time_s < duration_of(body)) {
    beats_s.push_back(time_s);
    const auto [arousal, motion] = state_at(body, time_s);
    const double bpm =
        person.rest_bpm + person.stress_bpm * arousal + 3 * motion + 2.5 * slow.next(interval_s);
    const double breath_hz =
        person.breath_hz * (1 + 0.2 * arousal + 0.1 * breath_pace.next(interval_s));
    breath_phase += turn * breath_hz * interval_s;
    mayer_phase += turn * 0.1 * (1 + 0.15 * mayer_pace.next(interval_s)) * interval_s;
    const double breathing_ms = person.breathing_ms * std::exp(0.2 * breath_depth.next(interval_s) -
                                                               person.withdrawal * arousal);
    const double swing_ms = breathing_ms * std::sin(breath_phase) +
                            person.mayer_ms * std::sin(mayer_phase) + random.normal(0, 7);
    interval_s = std::clamp(60 / bpm + swing_ms / 1000, 0.35, 1.6);
    time_s += interval_s;
  }
  return beats_s;
}

std::vector<double> pulse_wave(const Person& person, Body body, std::span<const double> beats_s,
                               RandomStream& random) {
  std::vector<double> wave(static_cast<std::size_t>(duration_of(body) * pulse_rate_hz));
  Drift contact(30, random);
  for (const double beat_s : beats_s) {
    // Vessels narrow under stress.
    const double size = std::exp(0.15 * contact.next(1) - 0.3 * state_at(body, beat_s).arousal);
    const auto first = static_cast<std::size_t>(std::ceil(beat_s * pulse_rate_hz));
    const auto end = std::min(wave.size(), first + static_cast<std::size_t>(0.9 * pulse_rate_hz));
    for (std::size_t i = first; i < end; ++i) {
      wave[i] += size * pulse_shape(static_cast<double>(i) / pulse_rate_hz - beat_s);
    }
  }
  Swing swing(pulse_rate_hz, random);
  double level = 0.4;  // the device's high-pass filter takes this away
  for (std::size_t i = 0; i < wave.size(); ++i) {
    const double motion = state_at(body, static_cast<double>(i) / pulse_rate_hz).motion;
    const double light = wave[i] + 1.2 * swing.next(motion) + random.uniform(-0.01, 0.01);
    level += (light - level) / pulse_rate_hz;
    wave[i] = person.pulse_size * (light - level);
  }
  return wave;
}

std::vector<double> acceleration_g(Body body, RandomStream& random) {
  const auto samples = static_cast<std::size_t>(duration_of(body) * acceleration_rate_hz);
  std::vector<Swing> swings(3, Swing(acceleration_rate_hz, random));
  Drift pitch(5, random);
  Drift roll(5, random);
  std::vector<double> gravity(3);
  std::vector<double> xyz;
  xyz.reserve(3 * samples);
  for (std::size_t i = 0; i < samples; ++i) {
    const double motion = state_at(body, static_cast<double>(i) / acceleration_rate_hz).motion;
    if (i == 0 || motion > 0.05) {
      const double up = 0.5 * pitch.next(motion / acceleration_rate_hz);
      const double over = 0.8 * roll.next(motion / acceleration_rate_hz);
      gravity = {std::sin(up), std::cos(up) * std::sin(over), std::cos(up) * std::cos(over)};
    }
    for (std::size_t axis = 0; axis < 3; ++axis) {
      const double value = gravity[axis] + 0.25 * swings[axis].next(motion);
      xyz.push_back(std::clamp(value + random.uniform(-0.01, 0.01), -2.0, 127.0 / 64));
    }
  }
  return xyz;
}

std::vector<double> skin_conductance_us(const Person& person, Body body, RandomStream& random) {
  Drift hydration(600, random);
  double sweat = 0;
  // Each response is the difference of two decays: it rises in 0.75 s and recovers in 4 s.
  double rising = 0;
  double recovering = 0;
  std::vector<double> conductance;
  conductance.reserve(body.size());
  for (const auto& [arousal, motion] : body) {
    sweat += (person.sweating * arousal - sweat) * body_step_s / 60;
    const double responses_per_minute = 1.5 + 8 * person.sweating * std::max(arousal, 0.0);
    if (random.uniform() < responses_per_minute * body_step_s / 60) {
      const double size = 0.08 * std::exp(random.normal(0, 0.6));
      rising += size;
      recovering += size;
    }
    rising *= std::exp(-body_step_s / 0.75);
    recovering *= std::exp(-body_step_s / 4);
    const double level =
        person.rest_eda_us * std::exp(0.6 * sweat + 0.06 * hydration.next(body_step_s));
    const double contact = 1 - 0.06 * motion * random.uniform();
    conductance.push_back(level * (1 + recovering - rising) * contact + random.normal(0, 0.002));
  }
  return conductance;
}

std::vector<double> skin_temperature_c(const Person& person, Body body, RandomStream& random) {
  Drift room(900, random);
  double skin_c = person.rest_temp_c;
  std::vector<double> temperature;
  temperature.reserve(body.size());
  for (const BodyState& state : body) {
    const double target_c =
        person.rest_temp_c + person.stress_temp_c * state.arousal + 0.4 * room.next(body_step_s);
    skin_c += (target_c - skin_c) * body_step_s / 150;
    temperature.push_back(0.02 * std::round((skin_c + random.normal(0, 0.008)) / 0.02));
  }
  return temperature;
}

}  // namespace vagus::synth
