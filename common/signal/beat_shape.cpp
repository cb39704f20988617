#include <algorithm>
#include <cmath>

#include "common/signal/detectors.hpp"

namespace vagus {
namespace {

constexpr std::size_t shape_points = 24;

/// Scales to length 1, so that the dot product of two centred shapes is their correlation.
Series unit_length(Series x) {
  const double length = std::sqrt(dot_product(x, x));
  if (length > 0) {
    for (double& value : x) value /= length;
  }
  return x;
}

/// The wave at evenly spaced positions, which need not be whole, centred and of length 1.
Series shape_at(SeriesView wave, double first, double step) {
  const auto last = static_cast<double>(wave.size() - 1);
  Series shape(shape_points);
  for (std::size_t k = 0; k < shape_points; ++k) {
    const double position = std::clamp(first + step * static_cast<double>(k), 0.0, last);
    const std::size_t i = std::min(static_cast<std::size_t>(position), wave.size() - 2);
    shape[k] = wave[i] + (position - static_cast<double>(i)) * (wave[i + 1] - wave[i]);
  }
  return unit_length(centred(shape));
}

/// The mean shape of the beats whose quality is at least `least`.
Series mean_shape(const std::vector<Series>& shapes, SeriesView qualities, double least) {
  Series total(shape_points);
  for (std::size_t i = 0; i < shapes.size(); ++i) {
    if (qualities[i] < least) continue;
    for (std::size_t k = 0; k < shape_points; ++k) total[k] += shapes[i][k];
  }
  return unit_length(total);
}

}  // namespace

void rate_shapes(std::vector<Beat>& beats, SeriesView wave, double rate_hz, double before_s,
                 double after_s) {
  const double step = (before_s + after_s) * rate_hz / (shape_points - 1);
  std::vector<Series> shapes;
  shapes.reserve(beats.size());
  for (const Beat& beat : beats) {
    shapes.push_back(shape_at(wave, (beat.time_s - before_s) * rate_hz, step));
  }
  // The typical beat is the mean of all beats at first, then of the half that fit that best.
  Series qualities(beats.size());
  for (int pass = 0; pass < 2; ++pass) {
    const Series typical = mean_shape(shapes, qualities, median_of(qualities));
    for (std::size_t i = 0; i < beats.size(); ++i) qualities[i] = dot_product(shapes[i], typical);
  }
  for (std::size_t i = 0; i < beats.size(); ++i) {
    beats[i].quality = std::clamp(qualities[i], 0.0, 1.0);
  }
}

}  // namespace vagus
