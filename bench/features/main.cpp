// Times feature groups on 60 s windows, 5 s apart, for bench/features.py.
// Usage: bench_features GROUP... -- [SENSOR RATE_HZ FILE]...
// Each file holds raw float32 samples. Prints the number of windows and the CPU seconds they took.

#include <algorithm>
#include <cstring>
#include <ctime>
#include <map>
#include <string>
#include <vector>

#include <fmt/core.h>

#include "common/core/files.hpp"
#include "common/features/extractor.hpp"

namespace {

using vagus::Sensor;

vagus::Recording load_channels(std::span<const std::string> words) {
  const std::map<std::string, Sensor> sensors{{"bvp", Sensor::bvp},     {"ecg", Sensor::ecg},
                                              {"eda", Sensor::eda},     {"temp", Sensor::temp},
                                              {"acc_x", Sensor::acc_x}, {"acc_y", Sensor::acc_y},
                                              {"acc_z", Sensor::acc_z}};
  vagus::Recording recording;
  for (; words.size() >= 3; words = words.subspan(3)) {
    const std::string bytes = vagus::read_file(words[2], 1U << 30);
    vagus::Channel& channel = recording.channels.emplace_back();
    channel.sensor = sensors.at(words[0]);
    channel.rate_hz = std::stod(words[1]);
    channel.samples.resize(bytes.size() / sizeof(float));
    std::memcpy(channel.samples.data(), bytes.data(), channel.samples.size() * sizeof(float));
    recording.duration_s = static_cast<double>(channel.samples.size()) / channel.rate_hz;
  }
  return recording;
}

}  // namespace

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  const auto divider = std::ranges::find(words, "--");
  if (divider == words.end()) return 2;
  const vagus::FeatureRecipe recipe{.groups = {words.begin(), divider}};
  const vagus::Recording recording = load_channels({divider + 1, words.end()});

  const std::size_t windows = vagus::window_count(recipe, recording.duration_s);
  std::vector<float> row(vagus::feature_columns(recipe.groups).size());
  const std::clock_t started = std::clock();
  for (std::size_t k = 0; k < windows; ++k) {
    const double start_s = static_cast<double>(k) * recipe.step_s;
    vagus::compute_features(recording, recipe.groups, start_s, start_s + recipe.window_s, row);
  }
  fmt::print("{} {}\n", windows, static_cast<double>(std::clock() - started) / CLOCKS_PER_SEC);
}
