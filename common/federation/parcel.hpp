#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>

#include "common/core/thread_pool.hpp"
#include "common/federation/messages.hpp"

namespace vagus {

/// The names and lengths of a Parcel's vectors.
using Shape = std::map<std::string, std::size_t, std::less<>>;

bool has_shape(const Parcel& parcel, const Shape& shape);
bool all_finite(const Parcel& parcel);
std::uint64_t size_in_bytes(const Parcel& parcel);
std::uint64_t size_in_bytes(const Shape& shape);

/// A parcel of one vector, without the copy that a braced list would make.
Parcel parcel_of(std::string_view name, Floats vector);

/// The named vector. Throws if the parcel lacks it or its length is not `size`, so that a faulty
/// peer cannot make a kernel read out of bounds.
const Floats& vector_in(const Parcel& parcel, std::string_view name, std::size_t size);

/// An accepted update, as the server's half of a stage gets it. They come in name order.
struct Contribution {
  std::string subject;
  std::uint64_t train_rows = 0;
  Parcel parcel;
};

/// Each of `sums` becomes the sum of `vectors` under its row of `weights`. All are `size` long.
void mix_vectors(std::span<const float> weights, std::span<const float* const> vectors,
                 std::span<float* const> sums, std::size_t size, ThreadPool* pool);

enum class Weighting { by_rows, equal };

/// The mean of the named vector over the contributions, of which there is at least one.
Floats average(std::span<const Contribution> contributions, std::string_view name,
               Weighting weighting, ThreadPool* pool = nullptr);

}  // namespace vagus
