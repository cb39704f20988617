#include "sim/clients/distortions.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <set>

#include "common/learn/scaling.hpp"

namespace vagus {
namespace {

/// Group 0 responds as recorded. Each other group has a half of the features of its own, which are
/// mirrored about the mean: what rises under stress in one group falls in another.
void mirror_features(Dataset& rows, const Scaling& pooled, int group, std::uint64_t seed) {
  if (group == 0) return;
  std::vector<std::size_t> columns(rows.width);
  std::iota(columns.begin(), columns.end(), 0);
  RandomStream(seed, "group", {}, group).shuffle(std::span(columns));
  columns.resize((columns.size() + 1) / 2);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const std::size_t j : columns) rows.row(i)[j] = 2 * pooled.mean[j] - rows.row(i)[j];
  }
}

/// x_j += size * spread_j * (a_j + b_j z_k) / sqrt(2), with a and b standard normal and k a random
/// column. A client's own scaling undoes the offset a, but not the cross-talk b.
void shift_features(Dataset& rows, const Scaling& pooled, double size, RandomStream random) {
  const Dataset standard = scale_rows(pooled, rows);
  for (std::size_t j = 0; j < rows.width; ++j) {
    const double unit = size * pooled.spread[j] / std::sqrt(2.0);
    const double offset = random.normal(0, unit);
    const double cross_talk = random.normal(0, unit);
    const std::size_t other = random.below(rows.width);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      rows.row(i)[j] += static_cast<float>(offset + cross_talk * standard.row(i)[other]);
    }
  }
}

std::string sensor_of(const std::string& column) { return column.substr(0, column.find('_')); }

/// Every client keeps at least one sensor.
void remove_sensors(Dataset& rows, const Schema& schema, double chance, RandomStream random) {
  std::set<std::string> distinct;
  for (const std::string& column : schema.columns) distinct.insert(sensor_of(column));
  std::vector<std::string> missing(distinct.begin(), distinct.end());
  const std::size_t spared = random.below(missing.size());
  const std::string kept_if_none = missing[spared];
  std::erase_if(missing, [&](const std::string& /*sensor*/) { return random.uniform() >= chance; });
  if (missing.size() == distinct.size()) std::erase(missing, kept_if_none);
  for (std::size_t j = 0; j < rows.width; ++j) {
    if (std::ranges::count(missing, sensor_of(schema.columns[j])) == 0) continue;
    for (std::size_t i = 0; i < rows.size(); ++i) rows.row(i)[j] = NAN;
  }
}

/// Clients differ here too: each one's rate is uniform between 0 and twice the mean.
void corrupt_labels(FoldClient& client, std::size_t classes, double mean_rate,
                    RandomStream random) {
  const double rate = random.uniform(0, 2 * mean_rate);
  std::vector<int>& labels = client.subject.rows.labels;
  for (std::size_t row = 0; row < labels.size(); ++row) {
    const bool wrong = random.uniform() < rate;
    const std::size_t step = 1 + random.below(classes - 1);
    if (wrong && labels[row] != unlabelled && !std::ranges::binary_search(client.split.test, row)) {
      labels[row] = static_cast<int>((labels[row] + step) % classes);
    }
  }
}

}  // namespace

void distort(std::vector<FoldClient>& clients, const Schema& schema, const ClientOptions& options,
             std::uint64_t seed) {
  Dataset training;
  if (options.groups > 1 || options.feature_shift > 0) {
    for (const FoldClient& client : clients) {
      append_rows(training, take_rows(client.subject.rows, client.split.train));
    }
  }
  const Scaling pooled = fit_scaling(training);
  for (std::size_t i = 0; i < clients.size(); ++i) {
    auto& [name, rows] = clients[i].subject;
    mirror_features(rows, pooled, hidden_group(i, options), seed);
    if (options.feature_shift > 0) {
      shift_features(rows, pooled, options.feature_shift, {seed, "shift", name});
    }
    if (options.missing_sensors > 0) {
      remove_sensors(rows, schema, options.missing_sensors, {seed, "sensors", name});
    }
    if (options.label_noise > 0 && schema.classes.size() > 1) {
      corrupt_labels(clients[i], schema.classes.size(), options.label_noise, {seed, "noise", name});
    }
  }
}

}  // namespace vagus
