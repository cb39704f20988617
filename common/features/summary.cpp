#include "common/features/summary.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "common/core/error.hpp"
#include "common/signal/statistics.hpp"

namespace vagus {
namespace {

using Summaries = std::array<double, summaries_per_column>;

constexpr std::array<const char*, summaries_per_column> summary_names{"mean",
                                                                      "sd",
                                                                      "mean_over_sd",
                                                                      "median",
                                                                      "min",
                                                                      "max",
                                                                      "skewness",
                                                                      "kurtosis",
                                                                      "p25",
                                                                      "p75",
                                                                      "weighted_mean",
                                                                      "weighted_sd",
                                                                      "weighted_mean_over_sd"};

double ratio_or_zero(double a, double b) { return b == 0 ? 0 : a / b; }

struct Moments {
  double mean = 0;
  double sd = 0;
  double skewness = 0;
  double excess_kurtosis = 0;
};

Moments weighted_moments(SeriesView x, SeriesView weights) {
  const double total = sum_of(weights);
  if (total == 0) return {};
  // Summing from a value that counts makes the spread of a constant column exactly 0.
  const double origin = x[index_of_max(weights)];
  double mean = 0;
  for (std::size_t i = 0; i < x.size(); ++i) mean += weights[i] * (x[i] - origin);
  mean = origin + mean / total;
  double second = 0;
  double third = 0;
  double fourth = 0;
  for (std::size_t i = 0; i < x.size(); ++i) {
    const double d = x[i] - mean;
    const double term = weights[i] / total * d * d;
    second += term;
    third += term * d;
    fourth += term * d * d;
  }
  if (second == 0) return {.mean = mean};
  const double sd = std::sqrt(second);
  return {mean, sd, third / (second * sd), fourth / (second * second) - 3};
}

Summaries summaries_of(const Series& x, SeriesView weights) {
  const Moments plain = weighted_moments(x, Series(x.size(), 1.0));
  const Moments weighted = weighted_moments(x, weights);
  return {plain.mean,
          plain.sd,
          ratio_or_zero(plain.mean, plain.sd),
          median_of(x),
          min_of(x),
          max_of(x),
          plain.skewness,
          plain.excess_kurtosis,
          quantile_of(x, 0.25),
          quantile_of(x, 0.75),
          weighted.mean,
          weighted.sd,
          ratio_or_zero(weighted.mean, weighted.sd)};
}

}  // namespace

std::vector<std::string> summary_columns(std::span<const std::string> columns) {
  std::vector<std::string> names;
  for (const std::string& column : columns) {
    for (const char* statistic : summary_names) {
      names.push_back(fmt::format("{}_{}", column, statistic));
    }
  }
  return names;
}

void summarise_windows(std::span<const float> rows, std::span<const float> weights,
                       std::span<float> summary) {
  const std::size_t width = summary.size() / summaries_per_column;
  if (rows.size() != width * weights.size()) {
    fail("{} cells are not {} rows of {} columns", rows.size(), weights.size(), width);
  }
  std::ranges::fill(summary, static_cast<float>(unmeasured));
  for (std::size_t column = 0; column < width; ++column) {
    Series values;
    Series their_weights;
    for (std::size_t row = 0; row < weights.size(); ++row) {
      if (!std::isfinite(rows[row * width + column])) continue;
      values.push_back(rows[row * width + column]);
      their_weights.push_back(weights[row] > 0 ? weights[row] : 0);
    }
    if (values.empty()) continue;
    std::ranges::transform(summaries_of(values, their_weights),
                           &summary[column * summaries_per_column],
                           [](double value) { return static_cast<float>(value); });
  }
}

}  // namespace vagus
