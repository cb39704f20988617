#include "common/io/formats.hpp"

#include <algorithm>

#include "common/io/encoding.hpp"
#include "common/io/limits.hpp"
#include "common/io/numbers.hpp"
#include "common/io/times.hpp"

namespace vagus {
namespace {

std::optional<Recording> read_by_content(const FoundFile& file, const ReadOptions& options,
                                         Notes& notes) {
  if (!looks_like_text(file.head) || file.head.starts_with("PK\3\4")) {
    throw NotARecording(file.source + ": the format is unknown. Save a spreadsheet as CSV.");
  }
  if (is_e4_file(file)) return read_e4_file(file, options, notes);
  return read_signal_table(file, options, notes);
}

/// An E4 reports about 382 °C while its sensor starts, and a RespiBAN -273 °C when it fails.
void blank_impossible_temperatures(Channel& channel) {
  if (channel.sensor != Sensor::temp && channel.sensor != Sensor::chest_temp) return;
  std::ranges::replace_if(
      channel.samples, [](float celsius) { return celsius < -40 || celsius > 115; },
      to_float(missing_value));
}

}  // namespace

std::optional<Recording> read_any_format(const FoundFile& file, const ReadOptions& options,
                                         Notes& notes) {
  std::optional<Recording> part = read_by_content(file, options, notes);
  if (!part) return part;
  if (!(part->duration_s <= limits::recording_days * day_s)) {
    refuse("{}: the recording spans {:.0f} days, over the limit of {}. Check its times and rate, "
           "or split it.", file.source, part->duration_s / day_s, limits::recording_days);
  }
  part->source = file.source;
  for (Channel& channel : part->channels) blank_impossible_temperatures(channel);
  return part;
}

}  // namespace vagus
