#include "sim/fusion/timeline_chart.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include <fmt/core.h>

#include "common/report/axis_scale.hpp"
#include "common/report/svg.hpp"

namespace vagus {
namespace {

constexpr double chart_width = 960;
constexpr double lanes_left = 210;
constexpr double lane_height = 20;
constexpr double curves_height = 130;
constexpr std::size_t most_moments = 3000;

struct Moment {
  double minute = 0;
  double until = 0;  ///< the next moment's minute, unless a gap follows
  const TracedWindow* window = nullptr;
  const FusionScores* fold = nullptr;

  bool ran(const std::string& branch) const {
    return std::ranges::any_of(window->estimate.branches,
                               [&](std::size_t i) { return fold->branch_names[i] == branch; });
  }
};

/// In time order, thinned to most_moments. Rows without times are drawn a minute apart.
std::vector<Moment> moments_of(std::span<const FusionScores* const> folds) {
  std::vector<Moment> all;
  for (const FusionScores* fold : folds) {
    for (const TracedWindow& window : fold->trace) {
      const double minute = window.start_s / 60;
      all.push_back(
          {std::isnan(minute) ? static_cast<double>(all.size()) : minute, 0, &window, fold});
    }
  }
  std::ranges::sort(all, {}, &Moment::minute);
  std::vector<Moment> moments;
  std::vector<double> steps;
  for (std::size_t i = 0; i < all.size(); i += all.size() / most_moments + 1) {
    if (!moments.empty()) steps.push_back(all[i].minute - moments.back().minute);
    moments.push_back(all[i]);
  }
  std::ranges::sort(steps);
  const double step = steps.empty() ? 1 : steps[steps.size() / 2];
  for (std::size_t i = 0; i < moments.size(); ++i) {
    const bool followed =
        i + 1 < moments.size() && moments[i + 1].minute < moments[i].minute + 2 * step;
    moments[i].until = followed ? moments[i + 1].minute : moments[i].minute + step;
  }
  return moments;
}

/// Draws from the top down.
class TimelineDrawing {
 public:
  explicit TimelineDrawing(std::vector<Moment> moments)
      : moments_(std::move(moments)),
        x_({}, std::vector{moments_.front().minute, moments_.back().until}) {
    x_.place(lanes_left, chart_width - 2 * svg_margin);
  }

  void add_legend(std::span<const std::string> classes) {
    double x = lanes_left;
    for (std::size_t c = 0; c < classes.size() && x < chart_width - 120; ++c) {
      const std::string name = fitted_text(classes[c], 100);
      marks_ += svg_rect(x, y_ - 6, 12, 12, series_colour(c)) + svg_text(x + 17, y_, name);
      x += svg_text_width(name) + 36;
    }
    top_ = y_ += 16;
  }

  /// A band in the colour of each moment; an empty colour leaves it blank.
  void add_lane(const std::string& name,
                const std::function<std::string_view(const Moment&)>& colour_of) {
    add_label(fitted_text(name, lanes_left - 2 * svg_margin), y_ + lane_height / 2);
    for (std::size_t first = 0, last = 0; first < moments_.size(); first = ++last) {
      const std::string_view colour = colour_of(moments_[first]);
      while (is_followed(last) && colour_of(moments_[last + 1]) == colour) ++last;
      if (colour.empty()) continue;
      const double left = x_(moments_[first].minute);
      marks_ += svg_rect(left, y_ + 3, x_(moments_[last].until) - left, lane_height - 6, colour);
    }
    y_ += lane_height;
  }

  /// With two classes, the second one's curve says it all.
  void add_curves(std::size_t classes) {
    y_ += 10;
    for (const double p : {0.0, 0.5, 1.0}) {
      marks_ +=
          svg_line(lanes_left, height_of(p), chart_width - 2 * svg_margin, height_of(p), svg_grid);
      add_label(p == 0.5 ? "fused probability 0.5" : fmt::format("{}", p), height_of(p));
    }
    for (std::size_t c = classes == 2 ? 1 : 0; c < classes; ++c) {
      std::string path;
      for (std::size_t i = 0; i < moments_.size(); ++i) {
        path += fmt::format("{}{:.1f} {:.1f}", i > 0 && is_followed(i - 1) ? 'L' : 'M',
                            x_(moments_[i].minute),
                            height_of(moments_[i].window->estimate.probabilities[c]));
      }
      marks_ += svg_group(series_stroke(c),
                          fmt::format(R"(<path fill="none" stroke-width="1.5" d="{}"/>)", path));
    }
    y_ += curves_height + 10;
  }

  std::string figure(const ChartFrame& frame) const {
    const bool timed = !std::isnan(moments_.front().window->start_s);
    return svg_figure(frame, y_ + horizontal_axis_height,
                      horizontal_axis(x_, timed ? "Minutes" : "Rows", top_, y_) + marks_);
  }

 private:
  bool is_followed(std::size_t i) const {
    return i + 1 < moments_.size() && moments_[i].until == moments_[i + 1].minute;
  }
  double height_of(double probability) const { return y_ + (1 - probability) * curves_height; }
  void add_label(std::string_view text, double y) {
    marks_ += svg_text(lanes_left - svg_margin, y, text, TextAnchor::end);
  }

  std::vector<Moment> moments_;
  AxisScale x_;
  std::string marks_;
  double top_ = svg_top;
  double y_ = svg_top + 6;
};

std::vector<std::string> branches_in(std::span<const FusionScores* const> folds) {
  std::vector<std::string> names;
  for (const FusionScores* fold : folds) {
    for (const std::string& name : fold->branch_names) {
      if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
  }
  return names;
}

}  // namespace

std::string timeline_chart(std::span<const FusionScores* const> folds,
                           const StudyResults& results) {
  TimelineDrawing drawing(moments_of(folds));
  drawing.add_legend(results.classes);
  drawing.add_lane("truth", [](const Moment& moment) {
    return moment.window->label == unlabelled ? "" : series_colour(moment.window->label);
  });
  drawing.add_lane("predicted", [](const Moment& moment) {
    const auto& [probabilities, branches] = moment.window->estimate;
    return branches.empty() ? "" : series_colour(most_probable(probabilities));
  });
  drawing.add_curves(results.classes.size());
  for (const std::string& branch : branches_in(folds)) {
    drawing.add_lane(branch,
                     [&](const Moment& moment) { return moment.ran(branch) ? "#6b7785" : ""; });
  }
  return drawing.figure(
      {.title = "Timeline of " + folds.front()->subject,
       .caption = "The subject of median accuracy. Grey marks the branches that ran. Time with no "
                  "truth is not scored.",
       .synthetic = results.synthetic,
       .width = chart_width});
}

}  // namespace vagus
