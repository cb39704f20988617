#include "common/signal/smoothing.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <numeric>

namespace vagus {
namespace {

/// Polynomials of degree 0 .. order, orthonormal over `length` evenly spaced points.
std::vector<Series> orthonormal_polynomials(std::size_t length, std::size_t order) {
  std::vector<Series> basis;
  Series next(length, 1.0);
  while (basis.size() <= order) {
    for (const Series& lower : basis) {
      const double shared = dot_product(next, lower);
      for (std::size_t i = 0; i < length; ++i) next[i] -= shared * lower[i];
    }
    const double norm = std::sqrt(dot_product(next, next));
    for (double& value : next) value /= norm;
    basis.push_back(next);
    for (std::size_t i = 0; i < length; ++i) next[i] *= static_cast<double>(i);
  }
  return basis;
}

/// The weights that give the fitted polynomial's value at one of the points.
Series fit_weights(const std::vector<Series>& basis, std::size_t point) {
  Series weights(basis[0].size());
  for (const Series& polynomial : basis) {
    for (std::size_t i = 0; i < weights.size(); ++i) {
      weights[i] += polynomial[point] * polynomial[i];
    }
  }
  return weights;
}

}  // namespace

Series fir_low_pass(std::size_t length, double cutoff_hz, double rate_hz) {
  const double middle = static_cast<double>(length - 1) / 2;
  Series taps(length);
  for (std::size_t i = 0; i < length; ++i) {
    const double angle = std::numbers::pi * (static_cast<double>(i) - middle);
    const double phase = angle * 2 * cutoff_hz / rate_hz;
    taps[i] = (phase == 0 ? 1 : std::sin(phase) / phase) * (0.54 + 0.46 * std::cos(angle / middle));
  }
  const double gain = sum_of(taps);
  for (double& tap : taps) tap /= gain;
  return taps;
}

Series apply_taps(SeriesView taps, SeriesView x, std::size_t stride) {
  if (x.empty()) return {};
  constexpr std::size_t group = 8;  // taps applied in one pass over the signal
  Series padded(x.size() + taps.size() + group, x.back());
  std::ranges::copy(x, std::fill_n(padded.begin(), taps.size() / 2, x.front()));
  Series y((x.size() + stride - 1) / stride);
  for (std::size_t first = 0; first < taps.size(); first += group) {
    std::array<double, group> some{};
    std::copy_n(&taps[first], std::min(group, taps.size() - first), some.begin());
    for (std::size_t i = 0; i < y.size(); ++i) {
      double sum = y[i];
      for (std::size_t k = 0; k < group; ++k) sum += some[k] * padded[first + i * stride + k];
      y[i] = sum;
    }
  }
  return y;
}

Series savitzky_golay(SeriesView x, std::size_t length, std::size_t order) {
  if (x.size() < length) return {x.begin(), x.end()};
  const std::vector<Series> basis = orthonormal_polynomials(length, order);
  Series y = apply_taps(fit_weights(basis, length / 2), x);
  for (std::size_t i = 0; i < length / 2; ++i) {
    y[i] = dot_product(fit_weights(basis, i), x.first(length));
    y[y.size() - 1 - i] = dot_product(fit_weights(basis, length - 1 - i), x.last(length));
  }
  return y;
}

Series moving_mean(SeriesView x, std::size_t reach) {
  Series running(x.size() + 1);
  std::partial_sum(x.begin(), x.end(), running.begin() + 1);
  Series y(x.size());
  const auto set_near_end = [&](std::size_t i) {
    const std::size_t first = i - std::min(i, reach);
    const std::size_t end = std::min(x.size(), i + reach + 1);
    y[i] = (running[end] - running[first]) / static_cast<double>(end - first);
  };
  for (std::size_t i = 0; i < std::min(reach, x.size()); ++i) {
    set_near_end(i);
    set_near_end(x.size() - 1 - i);
  }
  const double share = 1 / static_cast<double>(2 * reach + 1);
  for (std::size_t i = reach; i + reach < x.size(); ++i) {
    y[i] = (running[i + reach + 1] - running[i - reach]) * share;
  }
  return y;
}

Series block_means(SeriesView x, std::size_t length) {
  Series means(x.size() / length);
  for (std::size_t k = 0; k < length; ++k) {
    for (std::size_t i = 0; i < means.size(); ++i) means[i] += x[i * length + k];
  }
  for (double& mean : means) mean /= static_cast<double>(length);
  if (x.size() % length > 0) means.push_back(mean_of(x.last(x.size() % length)));
  return means;
}

Series smooth_trend(SeriesView x, double lambda) {
  const std::size_t n = x.size();
  Series y(x.begin(), x.end());
  if (n < 3) return y;
  // The symmetric matrix as its diagonal and the two diagonals beside it.
  Series diagonal(n, 1.0);
  Series first(n);
  Series second(n);
  const double weight = lambda * lambda;
  for (std::size_t i = 0; i + 2 < n; ++i) {
    diagonal[i] += weight;
    diagonal[i + 1] += 4 * weight;
    diagonal[i + 2] += weight;
    first[i] -= 2 * weight;
    first[i + 1] -= 2 * weight;
    second[i] += weight;
  }
  // Gaussian elimination, then back substitution. Two spare rows save tests at the end.
  for (Series* column : {&diagonal, &first, &y}) column->resize(n + 2);
  for (std::size_t i = 0; i < n; ++i) {
    const double one_down = first[i] / diagonal[i];
    const double two_down = second[i] / diagonal[i];
    diagonal[i + 1] -= one_down * first[i];
    first[i + 1] -= one_down * second[i];
    diagonal[i + 2] -= two_down * second[i];
    y[i + 1] -= one_down * y[i];
    y[i + 2] -= two_down * y[i];
  }
  for (std::size_t i = n; i-- > 0;) {
    y[i] = (y[i] - first[i] * y[i + 1] - second[i] * y[i + 2]) / diagonal[i];
  }
  y.resize(n);
  return y;
}

}  // namespace vagus
