#include "common/signal/butterworth.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>

namespace vagus {
namespace {

using Pole = std::complex<double>;

/// The analogue frequency that the bilinear transform z = (1 + s) / (1 - s) maps to `hz`.
double prewarp(double hz, double rate_hz) { return std::tan(std::numbers::pi * hz / rate_hz); }

/// Pole k of the analogue low-pass with cut-off 1. Those with k < order / 2 have a conjugate.
Pole prototype_pole(int k, int order) {
  return std::polar(1.0, std::numbers::pi * (2 * k + order + 1) / (2 * order));
}

/// The digital form of (n1 s + n0) / (s^2 + d1 s + d0).
Biquad bilinear(double n1, double n0, double d1, double d0) {
  const double a0 = 1 + d1 + d0;
  return {.b0 = (n0 + n1) / a0,
          .b1 = 2 * n0 / a0,
          .b2 = (n0 - n1) / a0,
          .a1 = 2 * (d0 - 1) / a0,
          .a2 = (1 - d1 + d0) / a0};
}

/// Runs `Count` sections in one loop, so that their recursions overlap in the CPU. Each starts as
/// if its first input had lasted for ever.
template <std::size_t Count, typename Iterator>
void run_sections(const Biquad* first, Iterator begin, Iterator end) {
  std::array<Biquad, Count> sections;
  std::copy_n(first, Count, sections.begin());
  std::array<double, Count + 1> last{*begin};  // the input, then each section's output
  for (std::size_t k = 0; k < Count; ++k) {
    const Biquad& s = sections[k];
    last[k + 1] = last[k] * (s.b0 + s.b1 + s.b2) / (1 + s.a1 + s.a2);
  }
  std::array<double, Count + 1> before_last = last;
  for (Iterator sample = begin; sample != end; ++sample) {
    std::array<double, Count + 1> now{*sample};
    for (std::size_t k = 0; k < Count; ++k) {
      const Biquad& s = sections[k];
      now[k + 1] = s.b1 * last[k] + s.b2 * before_last[k] - s.a2 * before_last[k + 1] +
                   s.b0 * now[k] - s.a1 * last[k + 1];
    }
    before_last = last;
    last = now;
    *sample = now[Count];
  }
}

template <typename Iterator>
void run_cascade(const Cascade& filter, Iterator begin, Iterator end) {
  std::size_t done = 0;
  for (; done + 3 <= filter.size(); done += 3) run_sections<3>(&filter[done], begin, end);
  if (done + 2 == filter.size()) run_sections<2>(&filter[done], begin, end);
  if (done + 1 == filter.size()) run_sections<1>(&filter[done], begin, end);
}

std::size_t period_in_samples(double hz, double rate_hz) {
  return static_cast<std::size_t>(rate_hz / hz);
}

}  // namespace

Cascade butterworth_low_pass(int order, double cutoff_hz, double rate_hz) {
  const double w = prewarp(cutoff_hz, rate_hz);
  Cascade filter;
  for (int k = 0; k < order / 2; ++k) {
    filter.push_back(bilinear(0, w * w, -2 * w * prototype_pole(k, order).real(), w * w));
  }
  if (order % 2 == 1) {
    filter.push_back({.b0 = w / (1 + w), .b1 = w / (1 + w), .a1 = (w - 1) / (1 + w)});
  }
  return filter;
}

Cascade butterworth_band_pass(int order, double low_hz, double high_hz, double rate_hz) {
  const double width = prewarp(high_hz, rate_hz) - prewarp(low_hz, rate_hz);
  const double centre_squared = prewarp(high_hz, rate_hz) * prewarp(low_hz, rate_hz);
  Cascade filter;
  for (int k = 0; k < order / 2; ++k) {
    // Each prototype pole p becomes the two roots of s^2 - p width s + centre^2.
    const Pole middle = prototype_pole(k, order) * (width / 2);
    const Pole offset = std::sqrt(middle * middle - centre_squared);
    for (const Pole pole : {middle + offset, middle - offset}) {
      filter.push_back(bilinear(width, 0, -2 * pole.real(), std::norm(pole)));
    }
  }
  if (order % 2 == 1) filter.push_back(bilinear(width, 0, width, centre_squared));
  return filter;
}

Series filter_both_ways(const Cascade& filter, SeriesView x, std::size_t pad, Padding padding) {
  if (x.empty()) return {};
  pad = std::min(pad, x.size() - 1);
  const auto beyond = [padding](double end, double inside) {
    return padding == Padding::odd ? 2 * end - inside : inside;
  };
  Series y;
  y.reserve(x.size() + 2 * pad);
  for (std::size_t i = pad; i > 0; --i) y.push_back(beyond(x.front(), x[i]));
  y.insert(y.end(), x.begin(), x.end());
  for (std::size_t i = 1; i <= pad; ++i) y.push_back(beyond(x.back(), x[x.size() - 1 - i]));

  run_cascade(filter, y.begin(), y.end());
  run_cascade(filter, y.rbegin(), y.rend());
  y.erase(y.begin(), y.begin() + static_cast<std::ptrdiff_t>(pad));
  y.resize(x.size());
  return y;
}

Series low_passed(SeriesView x, int order, double cutoff_hz, double rate_hz) {
  if (cutoff_hz >= rate_hz / 2) return {x.begin(), x.end()};
  return filter_both_ways(butterworth_low_pass(order, cutoff_hz, rate_hz), x,
                          period_in_samples(cutoff_hz, rate_hz));
}

Series band_passed(SeriesView x, int order, double low_hz, double high_hz, double rate_hz) {
  const Cascade filter =
      butterworth_band_pass(order, low_hz, std::min(high_hz, 0.45 * rate_hz), rate_hz);
  return filter_both_ways(filter, x, period_in_samples(low_hz, rate_hz), Padding::even);
}

}  // namespace vagus
