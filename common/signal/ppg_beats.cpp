#include <algorithm>
#include <cmath>

#include "common/signal/butterworth.hpp"
#include "common/signal/detectors.hpp"
#include "common/signal/peaks.hpp"
#include "common/signal/smoothing.hpp"

namespace vagus {

std::vector<Beat> detect_pulses(SeriesView ppg, double rate_hz) {
  const Series wave = band_passed(ppg, 2, 0.5, 8, rate_hz);
  const Series slope = gradient_of(wave);
  const Series level = moving_mean(magnitudes(slope), samples_in(0.75, rate_hz));
  std::vector<Beat> beats;
  for (const std::size_t peak :
       highest_apart(slope, local_maxima(slope, 0), samples_in(0.4, rate_hz))) {
    if (slope[peak] > 1.2 * level[peak]) beats.push_back({between_samples(slope, peak) / rate_hz});
  }
  rate_shapes(beats, wave, rate_hz, 0.25, 0.4);
  return beats;
}

}  // namespace vagus
