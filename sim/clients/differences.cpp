#include "sim/clients/differences.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "common/learn/scaling.hpp"
#include "common/report/charts.hpp"
#include "common/report/summary.hpp"
#include "sim/clients/distortions.hpp"

namespace vagus {
namespace {

std::vector<double> shares_of_classes(const Dataset& rows, std::size_t classes) {
  std::vector<double> shares(classes, rows.empty() ? NAN : 0);
  for (const int label : rows.labels) shares[label] += 1 / static_cast<double>(rows.size());
  return shares;
}

/// Of unit length; NaN for a client with a single class.
std::vector<double> response_of(const Dataset& rows, std::size_t classes) {
  const Dataset scaled = scale_rows(fit_scaling(rows), rows);
  std::vector<double> response(classes * rows.width);
  for (std::size_t i = 0; i < scaled.size(); ++i) {
    for (std::size_t j = 0; j < rows.width; ++j) {
      response[rows.labels[i] * rows.width + j] += scaled.row(i)[j];
    }
  }
  const bool varied =
      std::ranges::adjacent_find(rows.labels, std::not_equal_to()) != rows.labels.end();
  const double length =
      std::sqrt(std::inner_product(response.begin(), response.end(), response.begin(), 0.0));
  for (double& value : response) value = varied ? value / length : NAN;
  return response;
}

void compare_responses(std::span<const Dataset> clients, std::size_t classes,
                       ClientDifferences& found) {
  found.compared = std::min(clients.size(), heat_map_limit);
  std::vector<std::vector<double>> responses;
  for (const Dataset& rows : clients.first(found.compared)) {
    responses.push_back(response_of(rows, classes));
  }
  for (const std::vector<double>& a : responses) {
    for (const std::vector<double>& b : responses) {
      found.cosines.push_back(&a == &b ? NAN
                                       : std::inner_product(a.begin(), a.end(), b.begin(), 0.0));
    }
  }
  found.responses = 1 - finite_mean(found.cosines);
}

}  // namespace

ClientDifferences measure_differences(const std::vector<FoldClient>& clients, std::size_t classes) {
  std::vector<Dataset> training;
  Dataset everyone;
  for (const FoldClient& client : clients) {
    append_rows(everyone,
                training.emplace_back(take_rows(client.subject.rows, client.split.train)));
  }
  const std::vector<double> pooled_shares = shares_of_classes(everyone, classes);
  const Scaling pooled = fit_scaling(everyone);

  ClientDifferences found;
  std::vector<double> sizes;
  std::vector<double> label_gaps;
  std::vector<double> feature_gaps;
  for (const Dataset& rows : training) {
    sizes.push_back(static_cast<double>(rows.size()));
    double& label_gap = label_gaps.emplace_back();
    for (std::size_t k = 0; const double share : shares_of_classes(rows, classes)) {
      found.class_shares.push_back(share);
      label_gap += std::abs(share - pooled_shares[k++]) / 2;
    }
    const Scaling own = fit_scaling(rows);
    for (std::size_t j = 0; j < rows.width; ++j) {
      if (own.spread[j] == 0) continue;
      feature_gaps.push_back(std::pow((own.mean[j] - pooled.mean[j]) / pooled.spread[j], 2));
    }
  }
  found.quantity = finite_sd(sizes) / finite_mean(sizes);
  found.labels = finite_mean(label_gaps);
  found.features = std::sqrt(finite_mean(feature_gaps));
  compare_responses(training, classes, found);
  return found;
}

ReportSection differences_section(const std::vector<FoldClient>& clients,
                                  const StudyResults& results, const ClientOptions& options) {
  ClientDifferences found = measure_differences(clients, results.classes.size());
  std::vector<std::string> names;
  for (std::size_t i = 0; i < found.compared; ++i) {
    names.push_back(clients[i].subject.name);
    if (options.groups > 1) names.back() += " g" + std::to_string(hidden_group(i, options) + 1);
  }
  std::vector<double> counts;
  std::vector<std::string> count_texts;
  for (std::size_t i = 0; i < names.size() * results.classes.size(); ++i) {
    const auto rows = static_cast<double>(clients[i / results.classes.size()].split.train.size());
    counts.push_back(rows == 0 ? 0 : found.class_shares[i] * rows);
    count_texts.push_back(decimal_text(counts.back(), 0));
  }

  const std::vector<HtmlTile> tiles{{"Quantity skew", decimal_text(found.quantity, 2)},
                                    {"Label skew", decimal_text(found.labels, 2)},
                                    {"Feature shift", decimal_text(found.features, 2)},
                                    {"Response gap", decimal_text(found.responses, 2)}};
  std::string text =
      "From the training rows of the first fold; 0 means alike. Quantity skew is the spread of the "
      "row counts over their mean. Label skew is the share of a client's labels that would have to "
      "change to match everyone's. Feature shift is the typical gap between a client's mean and "
      "everyone's, in standard deviations. Response gap is 1 minus the mean of the cosines below.";
  if (names.size() < clients.size()) {
    text += " The charts and the response gap cover the first " + std::to_string(names.size()) +
            " clients.";
  }
  const std::string charts =
      heat_map({.frame = {"Training rows of each class", "", results.synthetic},
                .row_label = "client",
                .column_label = "class",
                .rows = names,
                .columns = results.classes,
                .values = counts,
                .texts = count_texts,
                .low = 0}) +
      heat_map({.frame = {"How alike the clients respond",
                          "The cosine between two clients' per-class feature means: 1 for the same "
                          "response, -1 for the opposite.",
                          results.synthetic},
                .row_label = "client",
                .column_label = "client",
                .rows = names,
                .columns = names,
                .values = std::move(found.cosines),
                .low = -1,
                .high = 1});
  return {"How the clients differ", html_tiles(tiles) + html_paragraph(text) + html_grid(charts)};
}

}  // namespace vagus
