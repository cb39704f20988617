#include "common/report/tables.hpp"

#include <algorithm>

#include <fmt/core.h>

#include "common/core/text.hpp"
#include "common/report/html.hpp"
#include "common/report/summary.hpp"

namespace vagus {
namespace {

std::string metric_columns(std::string_view suffix = {}) {
  std::string columns;
  for (const Metric& metric : reported_metrics) {
    columns += fmt::format(",{}{}", metric.column, suffix);
  }
  return columns;
}

std::string metric_cells(const Scores& scores) {
  std::string cells;
  for (const Metric& metric : reported_metrics) cells += "," + csv_number(scores.*metric.field);
  return cells;
}

std::string_view header_end(const StudyResults& results) {
  return results.synthetic ? ",data\n" : "\n";
}

std::string_view row_end(const StudyResults& results) {
  return results.synthetic ? ",synthetic\n" : "\n";
}

/// The first column to the left and the others to the right.
std::string aligned(std::vector<std::vector<std::string>> rows) {
  std::vector<std::size_t> widths;
  for (auto& row : rows) {
    widths.resize(std::max(widths.size(), row.size()));
    for (std::size_t i = 0; i < row.size(); ++i) {
      row[i] = printable(row[i]);
      widths[i] = std::max(widths[i], character_count(row[i]));
    }
  }
  std::string text;
  for (const auto& row : rows) {
    for (std::size_t i = 0; i < row.size(); ++i) {
      const std::string gap(widths[i] - character_count(row[i]), ' ');
      text += i == 0 ? row[i] + gap : fmt::format("  {}{}", gap, row[i]);
    }
    text += '\n';
  }
  return text;
}

}  // namespace

std::string results_csv(const StudyResults& results) {
  const std::vector<std::string> figures = figure_names(results);
  std::string csv = fmt::format("method{}{}{},test_rows", metric_columns(),
                                metric_columns("_sd_folds"), metric_columns("_sd_subjects"));
  for (const std::string& name : figures) csv += "," + csv_text(name);
  csv += header_end(results);
  for (const MethodResult& method : results.methods) {
    const MethodSummary summary = summarize(method);
    csv += fmt::format("{}{}{}{},{}", csv_text(method.method), metric_cells(summary.pooled),
                       metric_cells(summary.sd_folds), metric_cells(summary.sd_subjects),
                       summary.test.total());
    for (const std::string& name : figures) csv += "," + csv_number(figure_of(method, name), 12);
    csv += row_end(results);
  }
  return csv;
}

std::string subjects_csv(const StudyResults& results) {
  std::string csv =
      fmt::format("method,subject{},train_rows,test_rows{}", metric_columns(), header_end(results));
  for (const MethodResult& method : results.methods) {
    for (const SubjectResult& subject : method.subjects) {
      csv += fmt::format("{},{}{},{},{}{}", csv_text(method.method), csv_text(subject.subject),
                         metric_cells(score(subject.test)), subject.train_rows,
                         subject.test.total(), row_end(results));
    }
  }
  return csv;
}

std::string history_csv(const StudyResults& results) {
  std::string csv =
      "method,fold,round,clients,train_loss,validation_loss,validation_mcc,bytes_down,bytes_up,"
      "validation_accuracy,virtual_s";
  csv += header_end(results);
  for (const MethodResult& method : results.methods) {
    const std::string name = csv_text(method.method);
    for (std::size_t fold = 0; fold < method.folds.size(); ++fold) {
      for (const RoundRecord& record : method.folds[fold].history) {
        csv +=
            fmt::format("{},{},{},{},{},{},{},{},{},{},{}{}", name, fold + 1, record.round,
                        record.clients, csv_number(record.train_loss),
                        csv_number(record.validation_loss), csv_number(record.validation_mcc),
                        record.bytes_down, record.bytes_up, csv_number(record.validation_accuracy),
                        csv_number(record.virtual_s, 9), row_end(results));
      }
    }
  }
  return csv;
}

std::string results_table(const StudyResults& results) {
  const std::vector<std::string> figures = figure_names(results);
  std::vector<std::vector<std::string>> rows{
      {"method", "accuracy", "balanced", "F1", "macro F1", "MCC", "sd folds", "sd subjects"}};
  rows[0].insert(rows[0].end(), figures.begin(), figures.end());
  bool tested = false;
  for (const MethodResult& method : results.methods) {
    const MethodSummary summary = summarize(method);
    tested = tested || summary.test.total() > 0;
    std::vector<std::string> row{method.method};
    for (const Metric& metric : reported_metrics) {
      row.push_back(decimal_text(summary.pooled.*metric.field));
    }
    row.push_back(decimal_text(summary.sd_folds.mcc));
    row.push_back(decimal_text(summary.sd_subjects.mcc));
    for (const std::string& name : figures) row.push_back(figure_text(method, name));
    rows.push_back(std::move(row));
  }
  if (!tested && figures.empty()) rows = {{no_scores}};
  return terminal_table(results.description, rows, results.synthetic);
}

std::string terminal_table(std::string_view description,
                           const std::vector<std::vector<std::string>>& rows, bool synthetic) {
  std::string text = description.empty() ? "" : printable(description) + "\n\n";
  text += aligned(rows);
  if (synthetic) text += "\nThe data is synthetic: it says nothing about real people.\n";
  return text;
}

}  // namespace vagus
