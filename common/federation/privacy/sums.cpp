#include "common/federation/privacy/sums.hpp"

#include <algorithm>
#include <cmath>

#include "common/federation/privacy/histograms.hpp"
#include "common/federation/privacy/robust.hpp"
#include "common/federation/strategy.hpp"
#include "common/learn/kernels.hpp"

namespace vagus {
namespace {

/// The most that one row's histograms weigh, or at the client level one client's change.
double sensitivity(const Plan& plan, Stage stage) {
  return stage == Stage::scale ? std::sqrt(plan.schema.columns.size()) : plan.privacy.clip;
}

double noise_sd(const Plan& plan, Stage stage) {
  const Calibration& noise = plan.calibration;
  return sensitivity(plan, stage) *
         (stage == Stage::scale ? noise.scaling_noise : noise.step_noise);
}

bool weighs_rows(const Plan& plan, Stage stage) {
  if (plan.privacy.differential() || stage == Stage::scale) return false;
  return stage == Stage::select ||
         find_strategy(plan.strategy).traits().averages == Weighting::by_rows;
}

Contribution as_one_client(const SumContext& context, std::span<const float> change) {
  return {.train_rows = 1, .parcel = with_change(context.shape, context.offer, change)};
}

Floats noised_mean(const SumContext& context, std::span<Floats> changes, Noise& noise) {
  const auto count = static_cast<double>(changes.size());
  Floats mean(changes[0].size());
  noise.add_gaussian(noise_sd(context.plan, context.stage) / count, mean);
  for (Floats& change : changes) {
    clip_norm(change, sensitivity(context.plan, context.stage));
    add_scaled(static_cast<float>(1 / count), change, mean);
  }
  return mean;
}

}  // namespace

Floats change_in(const Parcel& upload, const Parcel& offer) {
  Floats change;
  for (const auto& [name, vector] : upload) {
    change.insert(change.end(), vector.begin(), vector.end());
    if (!offer.contains(name)) continue;
    add_scaled(-1, vector_in(offer, name, vector.size()), std::span(change).last(vector.size()));
  }
  return change;
}

Parcel with_change(const Shape& shape, const Parcel& offer, std::span<const float> change) {
  Parcel upload;
  for (const auto& [name, size] : shape) {
    Floats& vector = upload[name] = offer.contains(name) ? offer.at(name) : Floats(size);
    add_scaled(1, change, vector);
    change = change.subspan(size);
  }
  return upload;
}

Contribution combine_in_clear(const SumContext& context, std::span<const Contribution> uploads,
                              Noise& noise) {
  std::vector<Floats> changes;
  for (const Contribution& one : uploads) changes.push_back(change_in(one.parcel, context.offer));
  const PrivacyOptions& privacy = context.plan.privacy;
  if (privacy.client_level()) return as_one_client(context, noised_mean(context, changes, noise));
  return as_one_client(context, robust_mean(privacy.robust, std::move(changes)));
}

std::vector<double> secure_input(const Plan& plan, const Task& task, const Update& update,
                                 std::size_t threshold, Noise& noise) {
  Floats change = change_in(update.parcel, task.parcel);
  if (plan.privacy.client_level()) {
    clip_norm(change, sensitivity(plan, task.stage));
    noise.add_gaussian(noise_sd(plan, task.stage) / std::sqrt(threshold), change);
  }
  // The server cannot refuse what it cannot see, so a client that diverged gives itself no weight.
  std::vector<double> input(change.size() + 1);
  if (!std::ranges::all_of(change, [](float value) { return std::isfinite(value); })) return input;
  input.back() = weighs_rows(plan, task.stage) ? static_cast<double>(update.train_rows) : 1;
  for (std::size_t i = 0; i < change.size(); ++i) input[i] = input.back() * change[i];
  return input;
}

std::size_t secure_input_size(const Shape& shape) {
  return size_in_bytes(shape) / sizeof(float) + 1;
}

std::optional<Contribution> combine_secure_sum(const SumContext& context,
                                               std::span<const double> sum) {
  if (sum.back() < 1) return std::nullopt;
  Floats mean(sum.size() - 1);
  for (std::size_t i = 0; i < mean.size(); ++i) mean[i] = static_cast<float>(sum[i] / sum.back());
  return as_one_client(context, mean);
}

Parcel private_histograms(const Plan& plan, const Dataset& train, Noise& noise) {
  Floats histograms = column_histograms(train);
  if (plan.privacy.record_level()) noise.add_gaussian(noise_sd(plan, Stage::scale), histograms);
  if (plan.privacy.client_level()) {
    for (float& count : histograms) count /= static_cast<float>(train.size());
  }
  return parcel_of("histograms", std::move(histograms));
}

Shape histogram_shape(const Plan& plan) {
  return {{"histograms", plan.schema.columns.size() * histogram_bins}};
}

Scaling pool_histograms(const Plan& plan, std::span<const Contribution> uploads,
                        std::size_t clients, std::size_t threshold) {
  const auto count = static_cast<double>(clients);
  double draws = count;  // how many times over the sum holds the noise's variance
  if (plan.privacy.client_level()) {
    draws = plan.privacy.secure.enabled ? count / static_cast<double>(threshold) : 1;
  }
  return scaling_from_histograms(average(uploads, "histograms", Weighting::equal),
                                 noise_sd(plan, Stage::scale) * std::sqrt(draws) / count);
}

}  // namespace vagus
