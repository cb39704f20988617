#include "common/federation/parcel.hpp"

#include <algorithm>
#include <array>

#include "common/core/error.hpp"
#include "common/learn/kernels.hpp"

namespace vagus {

bool has_shape(const Parcel& parcel, const Shape& shape) {
  return std::ranges::equal(parcel, shape, [](const auto& vector, const auto& expected) {
    return vector.first == expected.first && vector.second.size() == expected.second;
  });
}

bool all_finite(const Parcel& parcel) {
  // x - x is zero for every finite x, and NaN otherwise.
  return std::ranges::all_of(
      parcel, [](const auto& entry) { return squared_distance(entry.second, entry.second) == 0; });
}

std::uint64_t size_in_bytes(const Parcel& parcel) {
  std::uint64_t bytes = 0;
  for (const auto& [name, vector] : parcel) bytes += vector.size() * sizeof(float);
  return bytes;
}

std::uint64_t size_in_bytes(const Shape& shape) {
  std::uint64_t bytes = 0;
  for (const auto& [name, size] : shape) bytes += size * sizeof(float);
  return bytes;
}

Parcel parcel_of(std::string_view name, Floats vector) {
  Parcel parcel;
  parcel.emplace(name, std::move(vector));
  return parcel;
}

const Floats& vector_in(const Parcel& parcel, std::string_view name, std::size_t size) {
  const auto found = parcel.find(name);
  if (found == parcel.end() || found->second.size() != size) {
    fail("The message or checkpoint does not fit the plan: expected \"{}\" with {} values.", name,
         size);
  }
  return found->second;
}

void mix_vectors(std::span<const float> weights, std::span<const float* const> vectors,
                 std::span<float* const> sums, std::size_t size, ThreadPool* pool) {
  constexpr std::size_t part = 1024;
  for_each_index(pool, (size + part - 1) / part, [&](std::size_t k) {
    weighted_sums(weights, vectors, sums, k * part, std::min((k + 1) * part, size));
  });
}

Floats average(std::span<const Contribution> contributions, std::string_view name,
               Weighting weighting, ThreadPool* pool) {
  const auto weight = [&](const Contribution& one) {
    return weighting == Weighting::by_rows ? static_cast<double>(one.train_rows) : 1.0;
  };
  double total = 0;
  for (const Contribution& one : contributions) total += weight(one);
  Floats mean(contributions[0].parcel.find(name)->second.size());
  std::vector<float> shares;
  std::vector<const float*> vectors;
  for (const Contribution& one : contributions) {
    shares.push_back(static_cast<float>(weight(one) / total));
    vectors.push_back(vector_in(one.parcel, name, mean.size()).data());
  }
  mix_vectors(shares, vectors, std::array{mean.data()}, mean.size(), pool);
  return mean;
}

}  // namespace vagus
