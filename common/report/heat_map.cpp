#include <algorithm>
#include <array>

#include <fmt/core.h>

#include "common/core/error.hpp"
#include "common/report/charts.hpp"
#include "common/report/summary.hpp"
#include "common/report/svg.hpp"

namespace vagus {
namespace {

constexpr int shade_levels = 32;
constexpr double longest_name_px = 98;

std::vector<std::string> every_nth(const std::vector<std::string>& names, std::size_t n) {
  std::vector<std::string> kept;
  for (std::size_t i = 0; i < names.size(); i += n) kept.push_back(names[i]);
  return kept;
}

/// The map within heat_map_limit. A block of cells bears the names of its first.
HeatMap averaged_in_blocks(const HeatMap& map) {
  const std::size_t tall = (map.rows.size() + heat_map_limit - 1) / heat_map_limit;
  const std::size_t wide = (map.columns.size() + heat_map_limit - 1) / heat_map_limit;
  if (tall == 1 && wide == 1) return map;
  HeatMap small{map.frame, map.row_label, map.column_label, every_nth(map.rows, tall),
                every_nth(map.columns, wide)};
  small.low = map.low;
  small.high = map.high;
  small.frame.caption += fmt::format(" Each cell is the mean of up to {} × {} values.", tall, wide);
  for (std::size_t top = 0; top < map.rows.size(); top += tall) {
    for (std::size_t left = 0; left < map.columns.size(); left += wide) {
      std::vector<double> block;
      for (std::size_t row = top; row < std::min(top + tall, map.rows.size()); ++row) {
        for (std::size_t i = left; i < std::min(left + wide, map.columns.size()); ++i) {
          block.push_back(map.values[row * map.columns.size() + i]);
        }
      }
      small.values.push_back(finite_mean(block));
    }
  }
  return small;
}

void settle_range(HeatMap& map) {
  double least = NAN;
  double greatest = NAN;
  for (const double value : map.values) {
    if (!std::isfinite(value)) continue;
    least = std::fmin(least, value);
    greatest = std::fmax(greatest, value);
  }
  if (!std::isfinite(map.low)) map.low = least;
  if (!std::isfinite(map.high)) map.high = greatest;
}

double widest_name(const std::vector<std::string>& names) {
  double width = 0;
  for (const std::string& name : names) width = std::max(width, svg_text_width(name));
  return std::min(width, longest_name_px);
}

struct CellGrid {
  double left = 0;
  double width = 0;  ///< of one cell
  double height = 0;

  double x(std::size_t column) const { return left + width * static_cast<double>(column); }
  double y(std::size_t row) const { return svg_top + height * static_cast<double>(row); }
};

/// One path of unit squares for each shade: far smaller than an element for each cell.
std::string cell_marks(const HeatMap& map, const CellGrid& grid) {
  std::array<std::string, shade_levels + 1> paths;
  std::string texts;
  for (std::size_t i = 0; i < map.values.size(); ++i) {
    if (!std::isfinite(map.values[i])) continue;
    const std::size_t row = i / map.columns.size();
    const std::size_t column = i % map.columns.size();
    const double position = (map.values[i] - map.low) / (map.high - map.low);
    const double shade = std::isfinite(position) ? std::clamp(position, 0.0, 1.0) : 0.5;
    paths[std::lround(shade * shade_levels)] += fmt::format("M{} {}h1v1h-1z", column, row);
    if (map.texts.empty() || grid.height < 20 || svg_text_width(map.texts[i]) > grid.width)
      continue;
    texts += svg_group(fmt::format("fill='{}'", ink_on_shade(shade)),
                       svg_text(grid.x(column) + grid.width / 2, grid.y(row) + grid.height / 2,
                                map.texts[i], TextAnchor::middle));
  }
  std::string cells;
  for (int level = 0; level <= shade_levels; ++level) {
    if (paths[level].empty()) continue;
    cells += fmt::format("<path d='{}' fill='{}'/>", paths[level],
                         shade_colour(static_cast<double>(level) / shade_levels));
  }
  const std::string placing =
      fmt::format("transform='matrix({:.3f} 0 0 {:.3f} {:.1f} {})' shape-rendering='crispEdges'",
                  grid.width, grid.height, grid.left, svg_top);
  return svg_group(placing, cells) + texts;
}

std::size_t name_stride(double cell_px) {
  return static_cast<std::size_t>(std::ceil(13 / cell_px));
}

std::string name_marks(const HeatMap& map, const CellGrid& grid, bool upright) {
  std::string marks;
  for (std::size_t i = 0; i < map.rows.size(); i += name_stride(grid.height)) {
    marks += svg_text(grid.left - 6, grid.y(i) + grid.height / 2,
                      fitted_text(map.rows[i], longest_name_px), TextAnchor::end);
  }
  const double bottom = grid.y(map.rows.size());
  for (std::size_t i = 0; i < map.columns.size(); i += name_stride(grid.width)) {
    const double x = grid.x(i) + grid.width / 2;
    const std::string name = fitted_text(map.columns[i], longest_name_px);
    marks += upright ? svg_text(x, bottom + 6, name, TextAnchor::end, 90)
                     : svg_text(x, bottom + 12, name, TextAnchor::middle);
  }
  return marks;
}

std::string colour_key(const HeatMap& map, double x, double bottom) {
  if (!std::isfinite(map.low) || !std::isfinite(map.high)) return "";
  constexpr int steps = 12;
  const double step = (bottom - svg_top) / steps;
  std::string marks;
  for (int i = 0; i < steps; ++i) {
    marks += svg_rect(x, svg_top + step * i, 8, step + 0.5, shade_colour(1 - i / (steps - 1.0)));
  }
  return marks + svg_text(x + 12, svg_top + 5, fmt::format("{:.3g}", map.high)) +
         svg_text(x + 12, bottom - 5, fmt::format("{:.3g}", map.low));
}

}  // namespace

std::string heat_map(const HeatMap& chart) {
  if (chart.values.size() != chart.rows.size() * chart.columns.size() ||
      (!chart.texts.empty() && chart.texts.size() != chart.values.size())) {
    fail("the heat map \"{}\" needs one value for each row and column", chart.frame.title);
  }
  if (chart.values.empty()) return "";
  HeatMap map = averaged_in_blocks(chart);
  settle_range(map);

  const double left = svg_margin + 24 + widest_name(map.rows);
  const double right = map.frame.width - 76;
  const double cell_width = (right - left) / static_cast<double>(map.columns.size());
  const CellGrid grid{left, cell_width, std::min(cell_width, 44.0)};
  const double bottom = grid.y(map.rows.size());
  const bool upright = widest_name(map.columns) + 6 > cell_width;
  const double label_y = bottom + 20 + (upright ? widest_name(map.columns) : 12);

  std::string marks = cell_marks(map, grid) + name_marks(map, grid, upright);
  marks += svg_text((left + right) / 2, label_y, map.column_label, TextAnchor::middle);
  marks += svg_text(svg_margin + 4, (svg_top + bottom) / 2, map.row_label, TextAnchor::middle, 90);
  return svg_figure(map.frame, label_y + 12, marks + colour_key(map, right + 12, bottom));
}

}  // namespace vagus
