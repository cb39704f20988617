#pragma once

#include <string>
#include <vector>

#include "sim/sweep/estimates.hpp"
#include "sim/sweep/grid.hpp"

namespace vagus {

struct SweepResults {
  const SweepGrid& grid;
  std::string title;
  std::string description;
  bool synthetic = false;
  std::vector<std::vector<MethodEstimate>> points;
  std::vector<std::string> notes;
  std::string study_toml;

  /// Over all points, in order of first appearance.
  std::vector<std::string> method_names() const;
  std::vector<std::string> figure_names() const;
};

/// NaN where the method lacks it.
double figure_of(const MethodEstimate& estimate, const std::string& name);

/// results.csv: a row for each point and method.
std::string sweep_csv(const SweepResults& results);

/// The same rows for people, after a row of headings.
std::vector<std::vector<std::string>> sweep_rows(const SweepResults& results);

std::string sweep_report_html(const SweepResults& results);

}  // namespace vagus
