#include <algorithm>

#include <fmt/core.h>

#include "common/report/charts.hpp"
#include "common/report/sections.hpp"
#include "common/report/summary.hpp"

namespace vagus {
namespace {

/// Both ways, by all clients together, in an average fold.
double bytes_sent(const MethodResult& method) {
  double bytes = 0;
  for (const FoldResult& fold : method.folds) {
    for (const RoundRecord& record : fold.history) {
      bytes += static_cast<double>(record.bytes_down) + static_cast<double>(record.bytes_up);
    }
  }
  return bytes / static_cast<double>(std::max<std::size_t>(method.folds.size(), 1));
}

std::string comparison_table(const StudyResults& results,
                             const std::vector<MethodSummary>& summaries) {
  HtmlTable table{{"Method"}};
  for (const MethodResult& method : results.methods) table.rows.push_back({{method.method}});
  for (const Metric& metric : reported_metrics) {
    table.headings.emplace_back(metric.heading);
    double best = NAN;
    for (const MethodSummary& summary : summaries) {
      best = std::fmax(best, summary.pooled.*metric.field);
    }
    for (std::size_t i = 0; i < summaries.size(); ++i) {
      const std::string text = decimal_text(summaries[i].pooled.*metric.field);
      table.rows[i].push_back({text, summaries.size() > 1 && text == decimal_text(best)});
    }
  }
  table.headings.insert(table.headings.end(), {"MCC sd, folds", "MCC sd, subjects", "Traffic"});
  for (std::size_t i = 0; i < summaries.size(); ++i) {
    const double bytes = bytes_sent(results.methods[i]);
    table.rows[i].push_back({decimal_text(summaries[i].sd_folds.mcc)});
    table.rows[i].push_back({decimal_text(summaries[i].sd_subjects.mcc)});
    table.rows[i].push_back({bytes > 0 ? bytes_text(bytes) : "-"});
  }
  return html_table(table);
}

std::string figures_table(const StudyResults& results) {
  const std::vector<std::string> names = figure_names(results);
  if (names.empty()) return "";
  HtmlTable table{{"Method"}};
  table.headings.insert(table.headings.end(), names.begin(), names.end());
  for (const MethodResult& method : results.methods) {
    table.rows.push_back({{method.method}});
    for (const std::string& name : names) table.rows.back().push_back({figure_text(method, name)});
  }
  return html_table(table);
}

std::string pooled_chart(const StudyResults& results, const std::vector<MethodSummary>& summaries) {
  DotChart chart{.frame = {"MCC on test rows", "", results.synthetic},
                 .axis = {"0 is chance, 1 is perfect", 0, 1},
                 .bars = true};
  for (std::size_t i = 0; i < summaries.size(); ++i) {
    const double mcc = summaries[i].pooled.mcc;
    const double sd = summaries[i].sd_folds.mcc;
    chart.rows.push_back({results.methods[i].method, mcc, std::clamp(mcc - sd, -1.0, 1.0),
                          std::clamp(mcc + sd, -1.0, 1.0)});
    if (std::isfinite(sd)) chart.frame.caption = "Error bars: one standard deviation over folds.";
  }
  return dot_chart(chart);
}

std::string spread_chart(const StudyResults& results) {
  DotChart chart{
      .frame = {"MCC of each subject", "Small dots: subjects. Large dot: mean.", results.synthetic},
      .axis = {"0 is chance, 1 is perfect", 0, 1}};
  bool any = false;
  for (const MethodResult& method : results.methods) {
    ChartRow row{method.method};
    for (const SubjectResult& subject : method.subjects) {
      row.samples.push_back(score(subject.test).mcc);
    }
    if (row.samples.size() > dot_chart_limit) {
      chart.frame.caption = "Small dots: evenly spaced quantiles of subjects. Large dot: mean.";
    }
    row.value = finite_mean(row.samples);
    any = any || std::isfinite(row.value);
    chart.rows.push_back(std::move(row));
  }
  return any ? dot_chart(chart) : "";
}

}  // namespace

std::string comparison_html(const StudyResults& results) {
  std::vector<MethodSummary> summaries(results.methods.size());
  std::ranges::transform(results.methods, summaries.begin(), summarize);
  if (std::ranges::all_of(summaries, [](const auto& each) { return each.test.total() == 0; })) {
    return html_paragraph(no_scores) + figures_table(results);
  }
  const std::string f1 = results.classes.size() == 2
                             ? fmt::format("F1 is that of the class “{}”.", results.classes[1])
                             : "With more than two classes, F1 is macro F1.";
  return html_paragraph(fmt::format(
             "Scores on test rows, pooled over subjects and folds. MCC is the Matthews "
             "correlation. {} Traffic is what all clients send and receive in one fold.",
             f1)) +
         html_grid(pooled_chart(results, summaries) + spread_chart(results)) +
         comparison_table(results, summaries) + figures_table(results);
}

}  // namespace vagus
