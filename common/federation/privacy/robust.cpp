#include "common/federation/privacy/robust.hpp"

#include <algorithm>
#include <numeric>

#include "common/learn/kernels.hpp"

namespace vagus {
namespace {

/// In double precision, where no finite floats overflow.
double norm_of(std::span<const float> vector) {
  double sum = 0;
  for (const double value : vector) sum += value * value;
  return std::sqrt(sum);
}

/// The mean without the `cut` least and the `cut` greatest.
double middle_mean(std::vector<double>& values, std::size_t cut) {
  std::ranges::sort(values);
  const auto kept = std::span(values).subspan(cut, values.size() - 2 * cut);
  return std::accumulate(kept.begin(), kept.end(), 0.0) / static_cast<double>(kept.size());
}

std::size_t median_cut(std::size_t count) { return (count - 1) / 2; }

double median_norm(std::span<const Floats> changes) {
  std::vector<double> norms;
  for (const Floats& change : changes) norms.push_back(norm_of(change));
  return middle_mean(norms, median_cut(norms.size()));
}

}  // namespace

void clip_norm(std::span<float> vector, double bound) {
  const double norm = norm_of(vector);
  if (norm <= bound) return;
  for (float& value : vector) {
    value = std::isfinite(norm) ? static_cast<float>(value * bound / norm) : 0;
  }
}

Floats robust_mean(const RobustOptions& options, std::vector<Floats> changes) {
  const std::size_t count = changes.size();
  Floats result(changes[0].size());
  if (options.rule == Aggregation::clip) {
    const double bound = options.max_norm > 0 ? options.max_norm : median_norm(changes);
    for (Floats& change : changes) {
      clip_norm(change, bound);
      add_scaled(1 / static_cast<float>(count), change, result);
    }
    return result;
  }

  const auto trimmed = static_cast<std::size_t>(options.trim * static_cast<double>(count) + 1e-9);
  const std::size_t cut = options.rule == Aggregation::median
                              ? median_cut(count)
                              : std::min(trimmed, median_cut(count));
  std::vector<double> values(count);
  for (std::size_t i = 0; i < result.size(); ++i) {
    for (std::size_t client = 0; client < count; ++client) values[client] = changes[client][i];
    result[i] = static_cast<float>(middle_mean(values, cut));
  }
  return result;
}

}  // namespace vagus
