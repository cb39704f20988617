// Times a DP-SGD step against a plain one, at a batch of 64 and without dropout. The noise comes
// from OpenSSL, as in a deployment.

#include <algorithm>
#include <ctime>
#include <functional>
#include <numeric>

#include <fmt/core.h>

#include "common/federation/privacy/private_training.hpp"

namespace vagus {
namespace {

constexpr int batch = 64;
constexpr int batches = 8;  // in an epoch
constexpr TrainOptions options{.epochs = 50, .batch = batch};

Dataset made_up_rows(std::size_t width) {
  RandomStream random(1, "rows");
  Dataset rows{.width = width};
  std::vector<float> row(width);
  for (int i = 0; i < batch * batches; ++i) {
    for (float& value : row) value = static_cast<float>(random.normal());
    rows.add_row(row, i % 2, 0);
  }
  return rows;
}

using Trainer = std::function<TrainSummary(std::span<const Learner>)>;

double microseconds_a_step(const Architecture& network, std::size_t models, const Trainer& run) {
  std::vector<Floats> weights(models, initial_weights(network, RandomStream(1, "weights")));
  std::vector<Floats> optimizers(models);
  std::vector<Learner> learners;
  for (std::size_t i = 0; i < models; ++i) {
    learners.push_back({weights[i], optimizers[i], models == 2 ? 0.5 : 1});
  }
  const std::clock_t started = std::clock();
  const auto steps = static_cast<double>(run(learners).steps);
  return 1e6 * static_cast<double>(std::clock() - started) / CLOCKS_PER_SEC / steps;
}

void compare(std::size_t width, std::size_t models) {
  Architecture network{.towers = {{"all", std::vector<std::size_t>(width)}}, .hidden = {64, 16}};
  std::iota(network.towers[0].columns.begin(), network.towers[0].columns.end(), 0);
  const Dataset rows = made_up_rows(width);
  RandomStream order(1, "order");
  Noise noise;
  PrivateTrainer trainer({.sample_rate = 1.0 / batches, .clip = 1, .noise = 1}, INT64_MAX, noise);

  std::vector<double> plain;
  std::vector<double> noisy;
  for (int repeat = 0; repeat < 9; ++repeat) {
    plain.push_back(microseconds_a_step(network, models, [&](auto learners) {
      return train(network, learners, rows, options, order);
    }));
    noisy.push_back(microseconds_a_step(network, models, [&](auto learners) {
      return trainer.train(network, learners, rows, options);
    }));
  }
  std::ranges::sort(plain);
  std::ranges::sort(noisy);
  fmt::print("{:>3}-64-16-2  {:>6}  {:>8.1f}  {:>9.1f}  {:>5.2f}\n", width, models, plain[4],
             noisy[4], noisy[4] / plain[4]);
}

}  // namespace
}  // namespace vagus

int main() {
  fmt::print("network      models  plain us  DP-SGD us  ratio\n");
  for (const std::size_t width : {20, 100}) {
    for (const std::size_t models : {1, 2}) vagus::compare(width, models);
  }
}
