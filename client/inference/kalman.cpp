#include "client/inference/kalman.hpp"

#include <algorithm>
#include <utility>

namespace vagus {

KalmanFilter::KalmanFilter(KalmanSettings settings, std::size_t classes)
    : settings_(std::move(settings)),
      x_(settings_.x0),
      p_(classes * classes),
      observed_row_(classes) {
  x_.resize(classes, 1 / static_cast<double>(classes));
  settings_.gamma.resize(classes, 1);
  for (std::size_t i = 0; i < classes; ++i) p_[i * classes + i] = settings_.p0;
}

void KalmanFilter::predict() {
  const std::size_t n = x_.size();
  const auto g = [](std::size_t i) { return i == 0 ? 0.5 : 1.0; };
  for (std::size_t i = 0; i < n; ++i) {
    if (settings_.q_form == ProcessNoise::diagonal) {
      p_[i * n + i] += settings_.q;
    } else {
      for (std::size_t j = 0; j < n; ++j) p_[i * n + j] += settings_.q * g(i) * g(j);
    }
  }
}

// R is diagonal, so observing one entry at a time is exact, and needs no matrix inverse.
void KalmanFilter::update(std::span<const float> probabilities) {
  if (std::ranges::max(probabilities) <= static_cast<float>(settings_.epsilon)) return;
  for (std::size_t i = 0; i < x_.size(); ++i) observe(i, settings_.gamma[i] * probabilities[i]);
}

void KalmanFilter::observe(std::size_t entry, double z) {
  constexpr double least_variance = 1e-12;  // z can be exactly 1
  const std::size_t n = x_.size();
  const double noise = settings_.r * (settings_.r_form == MeasurementNoise::constant ? 1 : 1 - z);
  const double variance = p_[entry * n + entry] + std::max(noise * noise, least_variance);
  const double surprise = z - x_[entry];
  std::copy_n(&p_[entry * n], n, observed_row_.begin());
  for (std::size_t i = 0; i < n; ++i) {
    const double gain = observed_row_[i] / variance;
    x_[i] += gain * surprise;
    for (std::size_t j = 0; j < n; ++j) p_[i * n + j] -= gain * observed_row_[j];
  }
}

void KalmanFilter::read(std::span<float> probabilities) const {
  double sum = 0;
  for (const double x : x_) sum += std::max(x, 0.0);
  for (std::size_t i = 0; i < x_.size(); ++i) {
    probabilities[i] = static_cast<float>(sum > 0 ? std::max(x_[i], 0.0) / sum
                                                  : 1 / static_cast<double>(x_.size()));
  }
}

}  // namespace vagus
