#include "sim/sweep/sweep_results.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "common/core/text.hpp"

namespace vagus {
namespace {

void add_once(std::vector<std::string>& names, const std::string& name) {
  if (std::ranges::count(names, name) == 0) names.push_back(name);
}

std::string interval_text(const Interval& estimate) {
  if (std::isnan(estimate.low)) return decimal_text(estimate.value);
  return fmt::format("{} [{}, {}]", decimal_text(estimate.value), decimal_text(estimate.low),
                     decimal_text(estimate.high));
}

using NamedCells = std::vector<std::pair<std::string, std::string>>;

NamedCells csv_cells(const SweepResults& results, std::size_t point, const MethodEstimate& row,
                     const std::vector<std::string>& figures) {
  NamedCells cells{{"method", csv_text(row.method)}};
  const auto number = [&](std::string name, double value) {
    cells.emplace_back(std::move(name), csv_number(value));
  };
  const auto interval = [&](std::string_view name, const Interval& estimate) {
    number(fmt::format("{}_low", name), estimate.low);
    number(fmt::format("{}_high", name), estimate.high);
  };
  for (std::size_t k = 0; k < row.scores.size(); ++k) {
    number(std::string(reported_metrics[k].column), row.scores[k].value);
  }
  for (std::size_t k = 0; k < row.scores.size(); ++k) {
    interval(reported_metrics[k].column, row.scores[k]);
  }
  number("mcc_sd_seeds", row.mcc_sd_seeds);
  cells.emplace_back("baseline", csv_text(row.baseline));
  number("mcc_gain", row.mcc_gain.value);
  interval("mcc_gain", row.mcc_gain);
  for (const std::string& name : figures) number(name, figure_of(row, name));
  for (std::size_t axis = 0; const std::string& label : results.grid.labels(point)) {
    cells.emplace_back(results.grid.axes()[axis++].key, csv_text(label));
  }
  cells.emplace_back("seeds", std::to_string(results.grid.seeds()));
  if (results.synthetic) cells.emplace_back("data", "synthetic");
  return cells;
}

}  // namespace

std::vector<std::string> SweepResults::method_names() const {
  std::vector<std::string> names;
  for (const std::vector<MethodEstimate>& point : points) {
    for (const MethodEstimate& row : point) add_once(names, row.method);
  }
  return names;
}

std::vector<std::string> SweepResults::figure_names() const {
  std::vector<std::string> names;
  for (const std::vector<MethodEstimate>& point : points) {
    for (const MethodEstimate& row : point) {
      for (const auto& [name, value] : row.figures) add_once(names, name);
    }
  }
  return names;
}

double figure_of(const MethodEstimate& estimate, const std::string& name) {
  for (const auto& [known, value] : estimate.figures) {
    if (known == name) return value;
  }
  return NAN;
}

std::string sweep_csv(const SweepResults& results) {
  const std::vector<std::string> figures = results.figure_names();
  std::string csv;
  const auto add_line = [&](const NamedCells& cells, auto part) {
    for (const auto& cell : cells) csv += cell.*part + (&cell == &cells.back() ? '\n' : ',');
  };
  add_line(csv_cells(results, 0, {}, figures), &NamedCells::value_type::first);
  for (std::size_t point = 0; point < results.points.size(); ++point) {
    for (const MethodEstimate& row : results.points[point]) {
      add_line(csv_cells(results, point, row, figures), &NamedCells::value_type::second);
    }
  }
  return csv;
}

std::vector<std::vector<std::string>> sweep_rows(const SweepResults& results) {
  const std::vector<std::string> figures = results.figure_names();
  std::vector<std::string> headings{"method"};
  for (const SweepAxis& axis : results.grid.axes()) headings.push_back(axis.key);
  headings.insert(headings.end(), {"accuracy", "MCC [95% interval]", "paired gain in MCC"});
  headings.insert(headings.end(), figures.begin(), figures.end());

  std::vector<std::vector<std::string>> rows{headings};
  for (std::size_t point = 0; point < results.points.size(); ++point) {
    for (const MethodEstimate& row : results.points[point]) {
      std::vector<std::string>& cells = rows.emplace_back(results.grid.labels(point));
      cells.insert(cells.begin(), row.method);
      cells.push_back(decimal_text(row.scores[0].value));
      cells.push_back(interval_text(row.mcc()));
      cells.push_back(row.method == row.baseline ? "baseline" : interval_text(row.mcc_gain));
      for (const std::string& name : figures) cells.push_back(csv_number(figure_of(row, name), 3));
    }
  }
  return rows;
}

}  // namespace vagus
