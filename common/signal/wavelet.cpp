#include "common/signal/wavelet.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace vagus {
namespace {

struct Gaussian {
  double share;
  double mean;
  double variance;
};
using TwoGaussians = std::array<Gaussian, 2>;

/// One step of expectation-maximisation.
TwoGaussians refit(const TwoGaussians& mixture, SeriesView x, double least_variance) {
  const auto [a, b] = mixture;
  const double prior_odds = b.share / a.share * std::sqrt(a.variance / b.variance);
  std::array<std::array<double, 3>, 2> moments{};
  for (const double value : x) {
    const double exponent = (value - a.mean) * (value - a.mean) / (2 * a.variance) -
                            (value - b.mean) * (value - b.mean) / (2 * b.variance);
    double belonging = 1 / (1 + prior_odds * std::exp(std::clamp(exponent, -30.0, 30.0)));
    for (auto& [count, sum, squares] : moments) {
      count += belonging;
      sum += belonging * value;
      squares += belonging * value * value;
      belonging = 1 - belonging;
    }
  }
  TwoGaussians fitted{};
  for (std::size_t k = 0; k < 2; ++k) {
    const auto [count, sum, squares] = moments[k];
    const double mean = sum / (count + 1e-12);
    fitted[k] = {(count + 1e-12) / static_cast<double>(x.size()), mean,
                 std::max(squares / (count + 1e-12) - mean * mean, least_variance)};
  }
  return fitted;
}

double share_below(const TwoGaussians& mixture, double value) {
  double share = 0;
  for (const Gaussian& part : mixture) {
    share += part.share * std::erfc((part.mean - value) / std::sqrt(2 * part.variance)) / 2;
  }
  return share;
}

void zero_outliers(std::span<double> details) {
  constexpr double tail = 0.005;
  constexpr int steps = 15;
  const double variance = sd_of(details) * sd_of(details);
  if (!(variance > 1e-24)) return;
  const double mean = mean_of(details);
  TwoGaussians mixture{{{0.8, mean, variance / 4}, {0.2, mean, 4 * variance}}};
  for (int step = 0; step < steps; ++step) mixture = refit(mixture, details, 1e-6 * variance);
  for (double& detail : details) {
    if (std::abs(share_below(mixture, detail) - 0.5) > 0.5 - tail) detail = 0;
  }
}

/// Cleans the level whose pairs lie `shift` apart, and the coarser ones.
Series denoised_from(SeriesView x, std::size_t shift) {
  constexpr std::size_t widest_shift = 8;
  const std::size_t n = x.size();
  if (shift > widest_shift || n <= 4 * shift) return {x.begin(), x.end()};
  Series means(n);
  Series details(n);
  for (std::size_t i = 0; i < n; ++i) {
    means[i] = (x[i] + x[(i + shift) % n]) / 2;
    details[i] = x[i] - means[i];
  }
  zero_outliers(std::span(details).first(n + 1 - 2 * shift));
  means = denoised_from(means, 2 * shift);
  Series y(n);
  for (std::size_t i = 0; i < n; ++i) {
    const std::size_t before = (i + n - shift) % n;
    y[i] = (means[i] + details[i] + means[before] - details[before]) / 2;
  }
  return y;
}

}  // namespace

Series wavelet_denoised(SeriesView x) { return denoised_from(x, 1); }

}  // namespace vagus
