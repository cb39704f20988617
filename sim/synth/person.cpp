#include "sim/synth/person.hpp"

#include <algorithm>
#include <cmath>

namespace vagus::synth {
namespace {

double log_normal(RandomStream& random, double median, double log_sd) {
  return median * std::exp(log_sd * std::clamp(random.normal(), -2.0, 2.0));
}

/// What the situation at one moment asks of the body.
struct Demand {
  double arousal = 0.15;
  double gestures_per_minute = 3;
};

Demand demand_at(double time_s, const Person& person, const std::vector<Episode>& protocol) {
  for (const Episode& episode : protocol) {
    if (time_s < episode.start_s || time_s >= episode.end_s) continue;
    const double progress = (time_s - episode.start_s) / (episode.end_s - episode.start_s);
    if (episode.label == "stress") return {person.stress_arousal * (1.15 - 0.4 * progress), 1.5};
    if (episode.label == "amusement") return {person.amusement_arousal, 1.2};
    return {0, 0.7};
  }
  return {};
}

}  // namespace

Person draw_person(RandomStream& random) {
  Person person;
  person.rest_bpm = std::clamp(random.normal(70, 9), 52.0, 92.0);
  person.stress_bpm = random.uniform() < 0.2 ? random.uniform(-10, -4) : random.uniform(6, 24);
  person.breathing_ms = log_normal(random, 32, 0.35) * 70 / person.rest_bpm;
  person.withdrawal = random.uniform(0.1, 0.9);
  person.mayer_ms = log_normal(random, 28, 0.3);
  person.breath_hz = random.uniform(0.2, 0.3);
  person.pulse_size = log_normal(random, 90, 0.3);
  person.rest_eda_us = log_normal(random, 1.2, 0.7);
  person.sweating = random.uniform() < 0.2 ? 0.05 : random.uniform(0.3, 1.2);
  person.rest_temp_c = random.uniform(31, 34.5);
  person.stress_temp_c = random.uniform(-1.2, 0.2);
  person.restlessness = log_normal(random, 1, 0.4);
  person.stress_arousal = random.uniform(0.7, 1.2);
  person.amusement_arousal = random.uniform(0.05, 0.45);
  return person;
}

std::vector<Episode> draw_protocol(double duration_s, RandomStream& random) {
  struct Part {
    std::string_view label;
    double share;
  };
  std::vector<Part> parts{{"baseline", 0.4}, {"stress", 0.28}, {"amusement", 0.2}};
  if (random.uniform() < 0.5) std::swap(parts[1], parts[2]);
  std::vector<Episode> protocol;
  double elapsed = 0.02;
  for (const Part& part : parts) {
    protocol.push_back({part.label, std::round(elapsed * duration_s),
                        std::round((elapsed + part.share) * duration_s)});
    elapsed += part.share + 0.04;
  }
  return protocol;
}

std::vector<BodyState> simulate_body(const Person& person, const std::vector<Episode>& protocol,
                                     double duration_s, RandomStream& random) {
  constexpr double step_s = 1 / body_rate_hz;
  constexpr double rise_s = 12;
  constexpr double recovery_s = 45;
  std::vector<BodyState> body(static_cast<std::size_t>(duration_s * body_rate_hz));
  Drift mood(90, random);
  double response = 0;
  double motion = 0;
  double gesture_end_s = 0;
  double gesture_size = 0;
  for (std::size_t i = 0; i < body.size(); ++i) {
    const double time_s = static_cast<double>(i) * step_s;
    const Demand demand = demand_at(time_s, person, protocol);
    const double lag_s = demand.arousal > response ? rise_s : recovery_s;
    response += (demand.arousal - response) * step_s / lag_s;
    if (random.uniform() < person.restlessness * demand.gestures_per_minute * step_s / 60) {
      gesture_end_s = time_s + random.uniform(1, 5);
      gesture_size = random.uniform(0.2, 1.2);
    }
    motion += ((time_s < gesture_end_s ? gesture_size : 0) - motion) / 2;
    body[i] = {response + 0.2 * mood.next(step_s), motion};
  }
  return body;
}

double Drift::next(double step_s) {
  const double kept = std::exp(-step_s / memory_s_);
  return value_ = kept * value_ + std::sqrt(1 - kept * kept) * random_.normal();
}

}  // namespace vagus::synth
