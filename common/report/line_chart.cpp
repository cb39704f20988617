#include <algorithm>
#include <span>

#include <fmt/core.h>

#include "common/report/axis_scale.hpp"
#include "common/report/charts.hpp"
#include "common/report/svg.hpp"

namespace vagus {
namespace {

constexpr std::size_t most_marked_points = 24;
constexpr double thinning_px = 4;

using PointRun = std::vector<ChartPoint>;

struct Plane {
  AxisScale x;
  AxisScale y;

  std::string at(double x_value, double y_value) const {
    return fmt::format("{:.1f},{:.1f} ", x(x_value), y(y_value));
  }
};

Plane plane_for(const LineChart& chart) {
  std::vector<double> xs;
  std::vector<double> ys;
  for (const ChartSeries& series : chart.series) {
    for (const ChartPoint& point : series.points) {
      xs.push_back(point.x);
      ys.insert(ys.end(), {point.y, point.low, point.high});
    }
  }
  for (const ChartSpan& span : chart.spans) xs.insert(xs.end(), {span.from, span.to});
  return {AxisScale(chart.x, xs), AxisScale(chart.y, ys)};
}

bool has_interval(const ChartPoint& point) {
  return std::isfinite(point.low) && std::isfinite(point.high);
}

/// Appends the lowest and the highest point of `slice`, in their order.
void keep_extremes(std::span<const ChartPoint> slice, PointRun& kept) {
  const auto [lowest, highest] = std::ranges::minmax_element(slice, {}, &ChartPoint::y);
  kept.push_back(*std::min(lowest, highest));
  if (lowest != highest) kept.push_back(*std::max(lowest, highest));
}

PointRun thinned(const PointRun& run, const Plane& plane) {
  if (run.size() <= most_marked_points) return run;
  PointRun kept{run.front()};
  const std::size_t last = run.size() - 1;
  for (std::size_t begin = 1, end = 1; begin < last; begin = end) {
    const double limit = plane.x(run[begin].x) + thinning_px;
    while (end < last && plane.x(run[end].x) < limit) ++end;
    keep_extremes(std::span(run).subspan(begin, end - begin), kept);
  }
  kept.push_back(run.back());
  return kept;
}

/// The stretches between missing values. A gap too narrow to see is bridged.
std::vector<PointRun> unbroken_runs(const ChartSeries& series, const Plane& plane) {
  std::vector<PointRun> runs;
  bool broken = false;
  for (const ChartPoint& point : series.points) {
    if (!plane.x.shows(point.x) || !plane.y.shows(point.y)) {
      broken = true;
      continue;
    }
    if (runs.empty() || (broken && plane.x(point.x) - plane.x(runs.back().back().x) > 2)) {
      runs.emplace_back();
    }
    runs.back().push_back(point);
    broken = false;
  }
  return runs;
}

std::string interval_band(const PointRun& run, const Plane& plane, std::string_view colour) {
  std::string upper;
  std::string lower;
  for (const ChartPoint& point : run) {
    if (!has_interval(point)) continue;
    upper += plane.at(point.x, point.high);
    lower.insert(0, plane.at(point.x, point.low));
  }
  if (upper.empty()) return "";
  return fmt::format("<polygon points='{}{}' fill='{}' opacity='.15'/>", upper, lower, colour);
}

std::string point_marks(const PointRun& run, const Plane& plane, std::string_view name,
                        std::string_view colour) {
  std::string marks;
  for (const ChartPoint& point : run) {
    const double x = plane.x(point.x);
    if (has_interval(point)) {
      marks += fmt::format("<path d='M{:.1f} {:.1f}h6h-3V{:.1f}h-3h6' fill='none' stroke='{}'/>",
                           x - 3, plane.y(point.low), plane.y(point.high), colour);
    }
    marks += svg_dot(x, plane.y(point.y), 3, colour, fmt::format("{}: {:.4g}", name, point.y));
  }
  return marks;
}

std::string series_marks(const ChartSeries& series, const Plane& plane, std::size_t colour) {
  std::string marks;
  for (const PointRun& whole_run : unbroken_runs(series, plane)) {
    const PointRun run = thinned(whole_run, plane);
    std::string points;
    for (const ChartPoint& point : run) points += plane.at(point.x, point.y);
    marks += fmt::format("<polyline points='{}' stroke-linejoin='round' {}/>", points,
                         series_stroke(colour));
    const bool marked = series.points.size() <= most_marked_points || run.size() == 1;
    marks += marked ? point_marks(run, plane, series.name, series_colour(colour))
                    : interval_band(run, plane, series_colour(colour));
  }
  return marks;
}

/// Names with their swatches, flowing over as many lines as they need.
class ChartLegend {
 public:
  ChartLegend(double top, double width) : y_(top + 8), width_(width) {}

  /// `swatch` is drawn around the origin.
  void add(std::string_view name, std::string_view swatch) {
    if (name.empty()) return;
    const std::string text = fitted_text(name, width_ - 60);
    const double length = 24 + svg_text_width(text);
    if (x_ + length > width_ - svg_margin) {
      x_ = svg_margin;
      y_ += 18;
    }
    marks_ += svg_group(fmt::format("transform='translate({:.0f} {:.0f})'", x_ + 9, y_), swatch);
    marks_ += svg_text(x_ + 23, y_, text);
    x_ += length + 8;
  }

  const std::string& marks() const { return marks_; }
  double bottom() const { return marks_.empty() ? y_ - 8 : y_ + 12; }

 private:
  double x_ = svg_margin;
  double y_;
  double width_;
  std::string marks_;
};

std::string span_marks(const LineChart& chart, const AxisScale& x, double bottom,
                       ChartLegend& legend) {
  std::vector<std::string_view> names;
  std::string marks;
  for (const ChartSpan& span : chart.spans) {
    if (!x.shows(span.from) || !x.shows(span.to) || span.to < span.from) continue;
    const std::size_t index = std::ranges::find(names, span.name) - names.begin();
    const std::string_view colour = series_colour(chart.series.size() + index);
    if (index == names.size()) {
      names.emplace_back(span.name);
      legend.add(span.name, svg_group("opacity='.25'", svg_rect(-9, -6, 18, 12, colour)));
    }
    marks += svg_rect(x(span.from), svg_top, x(span.to) - x(span.from), bottom - svg_top, colour,
                      span.name);
  }
  return svg_group("opacity='.2'", marks);
}

std::string vertical_axis(const AxisScale& y, std::string_view label, double left, double right) {
  std::string marks;
  for (const AxisTick& tick : y.ticks()) {
    marks += svg_line(left, y(tick.value), right, y(tick.value), svg_grid);
    marks += svg_text(left - 6, y(tick.value), fitted_text(tick.text, 90), TextAnchor::end);
  }
  const double length = y(-HUGE_VAL) - y(HUGE_VAL);
  return marks + svg_text(svg_margin + 4, svg_top + length / 2, fitted_text(label, length),
                          TextAnchor::middle, 90);
}

}  // namespace

std::string line_chart(const LineChart& chart) {
  Plane plane = plane_for(chart);
  const double left = svg_margin + 24 + std::min(plane.y.widest_tick(), 90.0);
  const double right = chart.frame.width - 24;
  const double bottom = svg_top + 200;
  plane.x.place(left, right);
  plane.y.place(bottom, svg_top);

  ChartLegend legend(bottom + horizontal_axis_height, chart.frame.width);
  std::string lines;
  for (std::size_t i = 0; i < chart.series.size(); ++i) {
    const ChartSeries& series = chart.series[i];
    const std::size_t colour = series.colour.value_or(i);
    lines += series_marks(series, plane, colour);
    legend.add(series.name, fmt::format("<path d='M-9 0h18' {}/>", series_stroke(colour)));
  }
  std::string marks = horizontal_axis(plane.x, chart.x.label, svg_top, bottom);
  marks += vertical_axis(plane.y, chart.y.label, left, right);
  marks += span_marks(chart, plane.x, bottom, legend);
  return svg_figure(chart.frame, legend.bottom(), marks + lines + legend.marks());
}

}  // namespace vagus
