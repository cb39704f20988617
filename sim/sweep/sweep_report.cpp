#include <algorithm>
#include <cstdlib>
#include <functional>

#include <fmt/core.h>

#include "common/core/text.hpp"
#include "common/report/charts.hpp"
#include "common/report/html.hpp"
#include "sim/sweep/sweep_results.hpp"

namespace vagus {
namespace {

constexpr std::size_t max_panels = 12;

/// Something to plot for each method and point.
struct Quantity {
  std::string name;
  std::function<Interval(const MethodEstimate&)> of;
};

/// The first axis of the sweep as the x axis: to scale if its values are rising numbers.
std::pair<ChartAxis, std::vector<double>> horizontal_axis(const SweepGrid& grid) {
  ChartAxis axis{.label = grid.axes()[0].key, .whole = true};
  std::vector<double> places;
  bool rising_numbers = true;
  for (std::size_t i = 0; i < grid.axes()[0].values.size(); ++i) {
    const std::string& label = axis.categories.emplace_back(grid.label(0, i));
    char* end = nullptr;
    places.push_back(std::strtod(label.c_str(), &end));
    rising_numbers &= !label.empty() && *end == '\0' && std::isfinite(places[i]) &&
                      (i == 0 || places[i] > places[i - 1]);
    axis.whole &= places[i] == std::floor(places[i]);
  }
  if (rising_numbers) {
    axis.categories.clear();
    axis.log = places[0] > 0 && places.back() >= 50 * places[0];
  } else {
    for (std::size_t i = 0; i < places.size(); ++i) places[i] = static_cast<double>(i);
  }
  return {axis, places};
}

/// A curve for each method along the first axis, with the other axes held at the panel's values.
std::string curve_panel(const SweepResults& results, const Quantity& quantity, std::size_t panel) {
  const SweepGrid& grid = results.grid;
  const auto [axis, places] = horizontal_axis(grid);
  LineChart chart{.frame = {.title = quantity.name, .synthetic = results.synthetic},
                  .x = axis,
                  .y = {.label = quantity.name}};
  for (std::size_t other = 1; other < grid.axes().size(); ++other) {
    chart.frame.title +=
        fmt::format(", {} = {}", grid.axes()[other].key, grid.labels(panel)[other]);
  }
  for (const std::string& method : results.method_names()) {
    ChartSeries& series = chart.series.emplace_back(ChartSeries{.name = method});
    for (std::size_t i = 0; i < places.size(); ++i) {
      const auto& point = results.points[i * grid.points() / places.size() + panel];
      const auto row = std::ranges::find(point, method, &MethodEstimate::method);
      const Interval estimate = row == point.end() ? Interval() : quantity.of(*row);
      series.points.push_back({places[i], estimate.value, estimate.low, estimate.high});
    }
  }
  return line_chart(chart);
}

std::string quantity_charts(const SweepResults& results, const Quantity& quantity) {
  if (results.grid.axes().empty()) {
    DotChart chart{.frame = {.title = quantity.name, .synthetic = results.synthetic},
                   .axis = {.label = quantity.name}};
    for (const MethodEstimate& row : results.points[0]) {
      const Interval estimate = quantity.of(row);
      chart.rows.push_back({row.method, estimate.value, estimate.low, estimate.high});
    }
    return dot_chart(chart);
  }
  const std::size_t panels = results.grid.points() / results.grid.axes()[0].values.size();
  std::string html;
  for (std::size_t panel = 0; panel < std::min(panels, max_panels); ++panel) {
    html += curve_panel(results, quantity, panel);
  }
  return html;
}

std::string comparison_html(const SweepResults& results) {
  const auto& first = results.points[0];
  const std::string baseline = first.empty() ? "the baseline" : first[0].baseline;
  const std::string charts =
      quantity_charts(results, {"MCC", [](const auto& row) { return row.mcc(); }}) +
      quantity_charts(results,
                      {"MCC gain over " + baseline, [](const auto& row) { return row.mcc_gain; }});
  return html_paragraph(fmt::format(
             "Scores are pooled over subjects and folds, then averaged over {}. Bars are 95% "
             "bootstrap intervals over subjects, and gains are paired: both methods are scored on "
             "the same resampled subjects. At most {} panels are drawn for each quantity.",
             count_of(results.grid.seeds(), "seed"), max_panels)) +
         html_grid(charts);
}

std::string other_quantities_html(const SweepResults& results) {
  std::string charts;
  for (std::size_t k = 0; k + 1 < reported_metrics.size(); ++k) {
    charts += quantity_charts(results, {std::string(reported_metrics[k].heading),
                                        [k](const auto& row) { return row.scores[k]; }});
  }
  for (const std::string& name : results.figure_names()) {
    charts += quantity_charts(
        results, {name, [&](const auto& row) { return Interval{figure_of(row, name)}; }});
  }
  return html_grid(charts);
}

std::string sweep_table_html(const SweepResults& results) {
  const std::vector<std::vector<std::string>> rows = sweep_rows(results);
  HtmlTable table{.headings = rows[0]};
  for (const std::vector<std::string>& row : std::span(rows).subspan(1)) {
    std::vector<HtmlCell>& cells = table.rows.emplace_back();
    for (const std::string& text : row) cells.push_back({text});
  }
  return html_table(table);
}

}  // namespace

std::string sweep_report_html(const SweepResults& results) {
  HtmlPage page{
      .title = results.title,
      .subtitle = results.description,
      .banner =
          results.synthetic ? "The data is synthetic: it says nothing about real people." : "",
      .sections = {{"Comparison", comparison_html(results)},
                   {"Every point",
                    sweep_table_html(results) +
                        "<p><a href=\"last-run.html\">The last run in full</a>: learning curves, "
                        "subjects, and how the clients differ.</p>"},
                   {"Other measures", other_quantities_html(results)}}};
  if (!results.notes.empty()) page.sections.push_back({"Notes", html_list(results.notes)});
  page.sections.push_back(
      {"Settings", html_details("study.toml", html_preformatted(results.study_toml))});
  return html_page(page);
}

}  // namespace vagus
