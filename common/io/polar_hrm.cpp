#include <map>
#include <vector>

#include "common/io/encoding.hpp"
#include "common/io/formats.hpp"
#include "common/io/numbers.hpp"
#include "common/io/series.hpp"
#include "common/io/table.hpp"

namespace vagus {
namespace {

/// Values of Interval that are no number of seconds.
constexpr double hrm_beat_to_beat = 238;
constexpr double hrm_laps_only = 204;

/// Takes the KEY=VALUE lines up to [HRData] from the text, and counts them.
std::map<std::string, std::string> take_hrm_settings(std::string_view& text, std::size_t& lines,
                                                     const std::string& source) {
  std::map<std::string, std::string> settings;
  while (!text.empty()) {
    const std::string_view line = take_line(text);
    ++lines;
    if (folded(line) == "[hrdata]") return settings;
    if (const std::size_t equals = line.find('='); equals != std::string_view::npos) {
      settings.emplace(key_of(line.substr(0, equals)), trimmed(line.substr(equals + 1)));
    }
  }
  refuse("{}: the section [HRData] is missing. Export the file again.", source);
}

}  // namespace

Recording read_polar_hrm(const FoundFile& file, const ReadOptions& options, Notes& notes) {
  Notes ignored;  // only a note in the file can be other than ASCII
  const auto decoded = decode_text(file.bytes(), file.source, options, ignored);
  std::string_view text = decoded ? std::string_view(*decoded) : file.bytes();
  std::size_t lines = 0;
  auto settings = take_hrm_settings(text, lines, file.source);
  const double interval = parse_number(settings["interval"]).value_or(0);
  if (interval <= 0 || interval == hrm_laps_only) {
    refuse(
        "{}: Interval is {}. Expected 238 for heart intervals, or the seconds between heart "
        "rates.",
        file.source, in_quotes(settings["interval"]));
  }
  Table table(text, file.source, options, notes, lines + 1);
  std::vector<double> values;
  while (table.next() && !table.cell(0).starts_with('[')) values.push_back(table.number(0));

  Recording recording{.format = "Polar HRM"};
  const auto start = parse_time(settings["date"] + " " + settings["starttime"]);
  if (start && start->date_s) recording.start_unix = TimeZone(options.time_zone).to_unix(*start);
  if (interval == hrm_beat_to_beat) {
    recording.beats = chain_intervals(values);
  } else {
    for (std::size_t i = 0; i < values.size(); ++i) {
      add_heart_rate(recording, static_cast<double>(i) * interval, values[i]);
    }
  }
  set_duration(recording);
  return recording;
}

}  // namespace vagus
