// SELF-CARE's 15 acceleration features, at the wrist and on the chest.

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "common/features/group.hpp"
#include "common/signal/gaps.hpp"
#include "common/signal/smoothing.hpp"
#include "common/signal/spectrum.hpp"

namespace vagus {
namespace {

using Axes = std::array<Excerpt, 3>;
using AxisSensors = std::array<Sensor, 3>;

constexpr AxisSensors wrist_axes{Sensor::acc_x, Sensor::acc_y, Sensor::acc_z};
constexpr AxisSensors chest_axes{Sensor::chest_acc_x, Sensor::chest_acc_y, Sensor::chest_acc_z};

/// Nothing if an axis is missing or clipped, or all are flat. An axis at rest may be flat, or
/// flicker between two values, so it counts as clipped only if those are over 1 g apart.
std::optional<Axes> usable_axes(const Window& window, const AxisSensors& sensors) {
  Axes axes;
  bool moves = false;
  for (std::size_t k = 0; k < axes.size(); ++k) {
    std::optional<Excerpt> axis = window.excerpt(sensors[k]);
    if (!axis || axis->rate_hz < 1) return {};
    const double range_g = max_of(axis->x) - min_of(axis->x);
    if (range_g > 1 && is_clipped(axis->x)) return {};
    moves = moves || range_g > 0;
    axes[k] = std::move(*axis);
  }
  if (!moves) return {};
  return axes;
}

Excerpt vector_length(const Axes& axes) {
  const auto& [x, y, z] = axes;
  Excerpt length{Series(std::min({x.x.size(), y.x.size(), z.x.size()})), x.rate_hz};
  for (std::size_t i = 0; i < length.x.size(); ++i) {
    length.x[i] = std::sqrt(x.x[i] * x.x[i] + y.x[i] * y.x[i] + z.x[i] * z.x[i]);
  }
  return length;
}

double peak_frequency_hz(const Excerpt& axis) {
  constexpr double rounding_g = 1e-9;
  if (sd_of(axis.x) < rounding_g) return unmeasured;
  return periodogram(axis.x, axis.rate_hz).peak_hz();
}

Series axis_features(const Axes& axes) {
  Series values;
  const auto add_moments = [&values](const Excerpt& axis) {
    values.insert(values.end(),
                  {mean_of(axis.x), sd_of(axis.x), sum_of(magnitudes(axis.x)) / axis.rate_hz});
  };
  for (const Excerpt& axis : axes) add_moments(axis);
  add_moments(vector_length(axes));
  for (const Excerpt& axis : axes) values.push_back(peak_frequency_hz(axis));
  return values;
}

Series wrist_acc_features(Window& window) {
  std::optional<Axes> axes = usable_axes(window, wrist_axes);
  if (!axes) return {};
  for (Excerpt& axis : *axes) {
    // Little is left over 1.3 Hz, so four samples a second hold the filtered signal.
    const auto stride = static_cast<std::size_t>(std::clamp(axis.rate_hz / 4, 1.0, 8.0));
    axis.x = apply_taps(fir_low_pass(64, 0.4, axis.rate_hz), axis.x, stride);
    axis.rate_hz /= static_cast<double>(stride);
  }
  return axis_features(*axes);
}

Series chest_acc_features(Window& window) {
  std::optional<Axes> axes = usable_axes(window, chest_axes);
  if (!axes) return {};
  for (Excerpt& axis : *axes) axis.x = savitzky_golay(axis.x, 31, 5);
  return axis_features(*axes);
}

std::vector<std::string> acceleration_names() {
  return {"x_mean_g",      "x_sd_g",         "x_integral_gs", "y_mean_g",      "y_sd_g",
          "y_integral_gs", "z_mean_g",       "z_sd_g",        "z_integral_gs", "3d_mean_g",
          "3d_sd_g",       "3d_integral_gs", "x_peak_hz",     "y_peak_hz",     "z_peak_hz"};
}

}  // namespace

FeatureGroup acc_group() {
  return {"acc",
          acceleration_names(),
          {wrist_axes.begin(), wrist_axes.end()},
          false,
          wrist_acc_features};
}

FeatureGroup chest_acc_group() {
  return {"chest_acc",
          acceleration_names(),
          {chest_axes.begin(), chest_axes.end()},
          false,
          chest_acc_features};
}

}  // namespace vagus
