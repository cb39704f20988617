#include "common/report/axis_scale.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "common/report/svg.hpp"

namespace vagus {
namespace {

/// The least of 1, 2, 2.5 or 5 times a power of ten that is no less than `least`.
double round_step(double least, bool whole) {
  if (whole && least <= 1) return 1;
  const double power = std::pow(10.0, std::floor(std::log10(least)));
  for (const double factor : {1.0, 2.0, 2.5, 5.0}) {
    if (whole && std::fmod(factor * power, 1) != 0) continue;
    if (factor * power >= least * (1 - 1e-9)) return factor * power;
  }
  return 10 * power;
}

std::string tick_text(double value) {
  return std::abs(value) >= 1e6 ? fmt::format("{:.6g}", value) : fmt::format("{:.9g}", value);
}

}  // namespace

AxisScale::AxisScale(const ChartAxis& axis, std::span<const double> values)
    : log_(axis.log && axis.categories.empty()) {
  double least = HUGE_VAL;
  double greatest = -HUGE_VAL;
  const auto cover = [&](double value) {
    if (!shows(value)) return;
    value = std::clamp(value, log_ ? 1e-300 : -1e300, 1e300);
    least = std::min(least, value);
    greatest = std::max(greatest, value);
  };
  std::ranges::for_each(values, cover);
  cover(axis.low);
  cover(axis.high);
  if (least > greatest) cover(1);

  if (!axis.categories.empty()) {
    use_categories(axis.categories);
  } else if (log_) {
    use_powers_of_ten(least, greatest);
  } else {
    use_round_steps(least, greatest, axis.whole);
  }
}

void AxisScale::use_categories(const std::vector<std::string>& names) {
  low_ = -0.5;
  high_ = static_cast<double>(names.size()) - 0.5;
  const std::size_t stride = (names.size() + 11) / 12;
  for (std::size_t i = 0; i < names.size(); i += stride) {
    ticks_.push_back({static_cast<double>(i), names[i]});
  }
}

void AxisScale::use_round_steps(double least, double greatest, bool whole) {
  if (greatest - least <= 1e-6 * std::abs(least) + 1e-300) {
    const double margin = std::max(std::abs(least) / 10, whole ? 1 : 0.1);
    least -= margin;
    greatest += margin;
  }
  const double step = round_step((greatest - least) / 6, whole);
  const auto first = static_cast<long>(std::floor(least / step + 1e-9));
  const auto last = static_cast<long>(std::ceil(greatest / step - 1e-9));
  for (long i = first; i <= last; ++i) {
    const double value = static_cast<double>(i) * step;
    ticks_.push_back({value, tick_text(value)});
  }
  low_ = ticks_.front().value;
  high_ = ticks_.back().value;
}

void AxisScale::use_powers_of_ten(double least, double greatest) {
  const auto first = static_cast<int>(std::floor(std::log10(least)));
  const int last = std::max(first + 1, static_cast<int>(std::ceil(std::log10(greatest))));
  low_ = first;
  high_ = last;
  for (int power = first; power <= last; power += (last - first + 5) / 6) {
    for (const double factor : {1.0, 2.0, 5.0}) {
      const double value = factor * std::pow(10.0, power);
      ticks_.push_back({value, tick_text(value)});
      if (last - first > 2 || power == last) break;
    }
  }
}

void AxisScale::place(double from, double to) {
  from_ = from;
  to_ = to;
}

double AxisScale::operator()(double value) const {
  const double position = log_ ? std::log10(std::max(value, 0.0)) : value;
  return std::lerp(from_, to_, std::clamp((position - low_) / (high_ - low_), 0.0, 1.0));
}

double AxisScale::widest_tick() const {
  double width = 0;
  for (const AxisTick& tick : ticks_) width = std::max(width, svg_text_width(tick.text));
  return width;
}

std::string horizontal_axis(const AxisScale& scale, std::string_view label, double top,
                            double bottom) {
  const double left = scale(-HUGE_VAL);
  const double right = scale(HUGE_VAL);
  const double room = (right - left) / static_cast<double>(scale.ticks().size());
  // Where ticks would collide, every other one goes unnamed.
  const std::size_t stride = scale.widest_tick() > room && room < 50 ? 2 : 1;
  std::string marks;
  for (std::size_t i = 0; i < scale.ticks().size(); ++i) {
    const AxisTick& tick = scale.ticks()[i];
    marks += svg_line(scale(tick.value), top, scale(tick.value), bottom, svg_grid);
    if (i % stride != 0) continue;
    const std::string text = fitted_text(tick.text, room * static_cast<double>(stride));
    marks += svg_text(scale(tick.value), bottom + 12, text, TextAnchor::middle);
  }
  return marks + svg_text((left + right) / 2, bottom + 31, fitted_text(label, right - left),
                          TextAnchor::middle);
}

}  // namespace vagus
