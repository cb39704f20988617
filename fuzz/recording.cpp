// Any file is refused, or gives a recording whose times and rates the features can rely on.

#include <algorithm>
#include <array>
#include <cmath>

#include "common/io/formats.hpp"
#include "fuzz/fuzz.hpp"

namespace vagus {

void fuzz(std::string_view input) {
  // The first byte chooses the file's name, by which E4 files and bare signals are known.
  constexpr std::array names{"a.txt",  "BVP.csv",       "ACC.csv", "IBI.csv",
                             "HR.csv", "ecg-100hz.csv", "a.pkl"};
  if (input.empty()) return;
  const char* name = names[static_cast<unsigned char>(input[0]) % '0' % names.size()];
  visit_content(name, input.substr(1), [](const FoundFile& file) {
    Notes notes;
    const auto recording = read_any_format(file, {}, notes);
    if (!recording) return;
    expect(recording->duration_s >= 0 && std::isfinite(recording->start_unix.value_or(0)));
    for (const Channel& channel : recording->channels) {
      expect(channel.rate_hz > 0 && std::isfinite(channel.rate_hz + channel.start_s));
    }
    for (const IntervalSeries* series : {&recording->beats, &recording->heart_rate}) {
      expect(series->end_s.size() == series->rr_ms.size() && std::ranges::is_sorted(series->end_s));
    }
  });
}

}  // namespace vagus
