#include <algorithm>
#include <array>

#include "common/io/formats.hpp"
#include "common/io/pickle.hpp"
#include "common/io/series.hpp"

namespace vagus {
namespace {

constexpr double wesad_chest_hz = 700;

struct WesadSignal {
  const char* device;
  const char* name;
  Sensor first;  ///< an accelerometer's three sensors follow one another
  std::size_t width;
  double rate_hz;
  float scale = 1;
};

constexpr std::array<WesadSignal, 10> wesad_signals{{
    {"wrist", "BVP", Sensor::bvp, 1, 64},
    {"wrist", "ACC", Sensor::acc_x, 3, 32, 1.0F / 64},
    {"wrist", "EDA", Sensor::eda, 1, 4},
    {"wrist", "TEMP", Sensor::temp, 1, 4},
    {"chest", "ECG", Sensor::ecg, 1, wesad_chest_hz},
    {"chest", "EMG", Sensor::emg, 1, wesad_chest_hz},
    {"chest", "Resp", Sensor::resp, 1, wesad_chest_hz},
    {"chest", "ACC", Sensor::chest_acc_x, 3, wesad_chest_hz},
    {"chest", "EDA", Sensor::chest_eda, 1, wesad_chest_hz},
    {"chest", "Temp", Sensor::chest_temp, 1, wesad_chest_hz},
}};

void add_wesad_signal(const WesadSignal& signal, const Pickled& array, const ReadOptions& options,
                      Recording& recording) {
  const auto sensor = [&](std::size_t i) {
    return static_cast<Sensor>(static_cast<std::size_t>(signal.first) + i);
  };
  if (!options.wants(sensor(0)) && !options.wants(sensor(signal.width - 1))) return;
  const std::string what =
      fmt::format("{}: signal.{}.{}", recording.source, signal.device, signal.name);
  std::vector<std::vector<float>> columns = array.columns(what);
  if (columns.size() != signal.width) {
    refuse("{} has {} columns. Expected {}.", what, columns.size(), signal.width);
  }
  for (std::size_t i = 0; i < columns.size(); ++i) {
    for (float& sample : columns[i]) sample *= signal.scale;
    recording.channels.push_back(
        {.sensor = sensor(i), .rate_hz = signal.rate_hz, .samples = std::move(columns[i])});
  }
}

/// The codes other than these mark transitions, meditation and reading, which studies leave out.
void add_wesad_labels(const std::vector<float>& codes, Recording& recording) {
  constexpr std::array names{"baseline", "stress", "amusement"};
  for (std::size_t i = 0; i < codes.size(); ++i) {
    if (!(codes[i] >= 1 && codes[i] <= names.size())) continue;
    extend_labels(recording, names[static_cast<std::size_t>(codes[i]) - 1],
                  static_cast<double>(i) / wesad_chest_hz,
                  static_cast<double>(i + 1) / wesad_chest_hz);
  }
}

}  // namespace

Recording read_wesad(const FoundFile& file, const ReadOptions& options) {
  const Pickle pickle(file.bytes(), file.source);
  const Pickled* signals = pickle.root().find("signal");
  const Pickled* labels = pickle.root().find("label");
  if (signals == nullptr || labels == nullptr) {
    throw NotARecording(file.source + ": the pickle is not WESAD's: it has no signal or no label.");
  }
  Recording recording{.source = file.source, .format = wesad_format};
  for (const WesadSignal& signal : wesad_signals) {
    const Pickled* device = signals->find(signal.device);
    const Pickled* array = device == nullptr ? nullptr : device->find(signal.name);
    if (array != nullptr) add_wesad_signal(signal, *array, options, recording);
  }
  const auto codes = labels->columns(file.source + ": label");
  add_wesad_labels(codes[0], recording);
  set_duration(recording);
  recording.duration_s =
      std::max(recording.duration_s, static_cast<double>(codes[0].size()) / wesad_chest_hz);
  return recording;
}

}  // namespace vagus
