#pragma once

#include <span>
#include <string>
#include <vector>

#include "common/report/charts.hpp"

namespace vagus {

struct AxisTick {
  double value = 0;
  std::string text;
};

/// Turns the values of an axis into pixels, and chooses round ticks that cover them.
class AxisScale {
 public:
  AxisScale(const ChartAxis& axis, std::span<const double> values);

  /// Sets the pixels of the low and the high end.
  void place(double from, double to);

  bool shows(double value) const { return std::isfinite(value) && (!log_ || value > 0); }

  /// A value beyond an end of the axis lands on that end.
  double operator()(double value) const;

  const std::vector<AxisTick>& ticks() const { return ticks_; }
  double widest_tick() const;

 private:
  void use_categories(const std::vector<std::string>& names);
  void use_round_steps(double least, double greatest, bool whole);
  void use_powers_of_ten(double least, double greatest);

  bool log_;
  double low_ = 0;  ///< a logarithm on a log axis
  double high_ = 1;
  double from_ = 0;
  double to_ = 1;
  std::vector<AxisTick> ticks_;
};

/// Upright grid lines from `top` to `bottom`, with the ticks and the label beneath them.
std::string horizontal_axis(const AxisScale& scale, std::string_view label, double top,
                            double bottom);

inline constexpr double horizontal_axis_height = 44;

}  // namespace vagus
