#include "common/io/signal_columns.hpp"

#include <algorithm>
#include <array>
#include <vector>

#include "common/core/text.hpp"
#include "common/io/encoding.hpp"
#include "common/io/numbers.hpp"
#include "common/io/read_options.hpp"

namespace vagus {
namespace {

struct KnownName {
  std::string_view keys;
  Quantity quantity;
  Sensor sensor = Sensor::bvp;
};

constexpr std::array<KnownName, 12> known_names{{
    {"bvp ppg pleth bloodvolumepulse", Quantity::samples, Sensor::bvp},
    {"ecg ekg ecg1 ecgi ecgii ecgmlii mlii ecgbit", Quantity::samples, Sensor::ecg},
    {"eda gsr skinconductance edabit", Quantity::samples, Sensor::eda},
    {"temp temperature skintemp skintemperature tmp", Quantity::samples, Sensor::temp},
    {"emg emgbit", Quantity::samples, Sensor::emg},
    {"resp rsp respiration pzt rip", Quantity::samples, Sensor::resp},
    {"accx accelx accelerometerx accelerationx", Quantity::samples, Sensor::acc_x},
    {"accy accely accelerometery accelerationy", Quantity::samples, Sensor::acc_y},
    {"accz accelz accelerometerz accelerationz", Quantity::samples, Sensor::acc_z},
    {"rr rri rrinterval rrintervals ibi nn nni nninterval ppi ppinterval interbeatinterval",
     Quantity::intervals},
    {"hr heartrate bpm pulserate", Quantity::heart_rate},
    {"beat beats beattime beattimes rpeak rpeaks", Quantity::beat_times},
}};

constexpr std::string_view unit_words =
    "s sec seconds ms msec milliseconds samples bpm v mv uv μv us μs g mg c °c degc raw adc au";

Sensor on_chest(Sensor sensor) {
  switch (sensor) {
    case Sensor::acc_x:
      return Sensor::chest_acc_x;
    case Sensor::acc_y:
      return Sensor::chest_acc_y;
    case Sensor::acc_z:
      return Sensor::chest_acc_z;
    case Sensor::eda:
      return Sensor::chest_eda;
    case Sensor::temp:
      return Sensor::chest_temp;
    default:
      return sensor;
  }
}

/// The name's words, less a rate such as "360 Hz" at their end.
std::vector<std::string> words_before_rate(std::string_view name) {
  std::vector<std::string> words = words_of(name);
  if (rate_in_name(name) == 0 || !words.back().ends_with("hz")) return words;
  while (!words.empty() && (words.back() == "hz" || is_digit(words.back()[0]))) words.pop_back();
  return words;
}

}  // namespace

std::vector<std::string> signal_names() {
  return {"ecg", "ppg",   "eda",  "temp",       "emg",     "resp",
          "hr",  "rr_ms", "rr_s", "rr_samples", "beats_s", "beats_samples"};
}

std::string sensor_name(Sensor sensor) {
  constexpr std::array names{"bvp",         "acc_x",       "acc_y",     "acc_z",     "eda",
                             "temp",        "ecg",         "emg",       "resp",      "chest_acc_x",
                             "chest_acc_y", "chest_acc_z", "chest_eda", "chest_temp"};
  return names.at(static_cast<std::size_t>(sensor));
}

std::optional<SignalColumn> signal_column(std::string_view name) {
  std::vector<std::string> words = words_before_rate(name);
  const bool chest = std::erase(words, "chest") > 0;
  SignalColumn column{.site_named = std::erase(words, "wrist") > 0 || chest,
                      .rate_hz = rate_in_name(name)};
  if (words.size() > 2 && words[words.size() - 2] == "m" && is_one_of(words.back(), "s2")) {
    column.unit = "m/s2";
    words.resize(words.size() - 2);
  } else if (words.size() > 1 && is_one_of(words.back(), unit_words)) {
    column.unit = words.back();
    words.pop_back();
  }
  std::string key = join(words, "");
  if (is_one_of(key, "x y z") && is_one_of(column.unit, "g mg m/s2")) key.insert(0, "acc");
  for (const KnownName& known : known_names) {
    if (!is_one_of(key, known.keys)) continue;
    if (known.quantity == Quantity::intervals && column.unit == "bpm") break;  // respiratory rate
    column.quantity = known.quantity;
    column.sensor = chest ? on_chest(known.sensor) : known.sensor;
    return column;
  }
  return std::nullopt;
}

std::optional<SignalColumn> signal_in_file_name(std::string_view name) {
  std::optional<SignalColumn> found;
  for (const std::string& word : words_of(name.substr(0, name.rfind('.')))) {
    const auto column = signal_column(word);
    if (column && found) return std::nullopt;
    if (column) found = column;
  }
  return found;
}

double rate_in_name(std::string_view name) {
  const std::string lower = folded(name);
  const std::size_t unit = lower.rfind("hz");
  if (unit == std::string::npos) return 0;
  const std::string_view before = trimmed(std::string_view(lower).substr(0, unit));
  std::string_view number = before.substr(before.find_last_not_of("0123456789.") + 1);
  while (number.starts_with('.')) number.remove_prefix(1);
  return parse_number(number).value_or(0);
}

double unit_scale(const SignalColumn& column) {
  constexpr double standard_gravity = 9.80665;
  if (column.unit == "m/s2") return 1 / standard_gravity;
  return column.unit == "mg" ? 0.001 : 1;
}

void infer_sites(std::span<SignalColumn> columns) {
  const auto has = [&](Sensor sensor) {
    return std::ranges::any_of(columns, [&](const SignalColumn& column) {
      return column.quantity == Quantity::samples && column.sensor == sensor;
    });
  };
  if (has(Sensor::bvp) || !(has(Sensor::ecg) || has(Sensor::emg) || has(Sensor::resp))) return;
  for (SignalColumn& column : columns) {
    if (!column.site_named) column.sensor = on_chest(column.sensor);
  }
}

double seconds_per_unit(std::string_view name) {
  const std::vector<std::string> words = words_of(name);
  const std::string unit = words.empty() ? "" : words.back();
  if (is_one_of(unit, "ms msec millis milliseconds")) return 1e-3;
  if (is_one_of(unit, "us μs microseconds")) return 1e-6;
  if (is_one_of(unit, "ns nanoseconds")) return 1e-9;
  return is_one_of(unit, "min minutes") ? 60 : 1;
}

bool is_time_name(std::string_view name) {
  const std::vector<std::string> words = words_of(name);
  const auto is_time_word = [](const std::string& word) {
    return is_one_of(word, "time timestamp timestamps datetime unix unixtime utc elapsed");
  };
  return (words.size() <= 4 && std::ranges::any_of(words, is_time_word) &&
          !is_one_of(words.back(), "zone offset")) ||
         is_one_of(join(words, ""), "t ts tms seconds sec");
}

}  // namespace vagus
