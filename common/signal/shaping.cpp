#include "common/signal/shaping.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace vagus {
namespace {

double standardised_moment(SeriesView x, int order) {
  const double sd = sd_of(x);
  Series powers = centred(x);
  for (double& value : powers) {
    const double z = ratio(value, sd);
    value = z * z * z * (order == 4 ? z : 1);
  }
  return mean_of(powers);
}

}  // namespace

Series winsorised(SeriesView x, double share) {
  Series y(x.begin(), x.end());
  if (y.empty()) return y;
  const auto ranked = [&](std::size_t rank) {
    std::ranges::nth_element(y, y.begin() + static_cast<std::ptrdiff_t>(rank));
    return y[rank];
  };
  const auto cut = static_cast<std::size_t>(share * static_cast<double>(x.size()));
  const double low = ranked(cut);
  const double high = ranked(x.size() - 1 - cut);
  std::ranges::transform(x, y.begin(), [&](double value) { return std::clamp(value, low, high); });
  return y;
}

Series min_max_scaled(SeriesView x) {
  const double low = min_of(x);
  const double range = max_of(x) - low;
  Series y;
  for (const double value : x) y.push_back(range > 0 ? (value - low) / range : 0);
  return y;
}

Series resampled(SeriesView x, double step, std::size_t count) {
  Series y(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double at = std::min(static_cast<double>(i) * step, static_cast<double>(x.size() - 1));
    const auto before = static_cast<std::size_t>(at);
    const double after = x[std::min(before + 1, x.size() - 1)];
    y[i] = x[before] + (at - static_cast<double>(before)) * (after - x[before]);
  }
  return y;
}

Series cosine_transform(SeriesView x, std::size_t count) {
  const auto n = static_cast<double>(x.size());
  // basis[i] = cos(k angle_i), from cos((k + 1) a) = 2 cos(a) cos(k a) - cos((k - 1) a).
  Series cosines(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    cosines[i] = std::cos(std::numbers::pi * (static_cast<double>(i) + 0.5) / n);
  }
  Series basis(x.size(), 1);
  Series other = cosines;
  Series coefficients(count);
  for (std::size_t k = 0; k < std::min(count, x.size()); ++k) {
    coefficients[k] = dot_product(x, basis) * std::sqrt((k == 0 ? 1 : 2) / n);
    for (std::size_t i = 0; i < x.size(); ++i) other[i] = 2 * cosines[i] * basis[i] - other[i];
    basis.swap(other);
  }
  return coefficients;
}

double skewness_of(SeriesView x) { return standardised_moment(x, 3); }

double kurtosis_of(SeriesView x) { return standardised_moment(x, 4) - 3; }

}  // namespace vagus
