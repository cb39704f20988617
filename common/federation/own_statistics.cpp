#include "common/federation/own_statistics.hpp"

#include <algorithm>

#include "common/federation/strategy.hpp"

namespace vagus {
namespace {

constexpr const char* own_statistics = "own statistics";

Extent statistics_of(const Architecture& architecture) {
  const std::size_t trainable = trainable_count(architecture);
  return {trainable, parameter_count(architecture) - trainable};
}

}  // namespace

void restore_own_statistics(const Architecture& architecture, const Parcel& memory,
                            Parcel& received) {
  if (!memory.contains(own_statistics) || !received.contains(global_model)) return;
  const Extent statistics = statistics_of(architecture);
  std::ranges::copy(vector_in(memory, own_statistics, statistics.size),
                    statistics.in<float>(received.at(global_model)).begin());
}

void withhold_own_statistics(const Architecture& architecture, const Parcel& sent, Parcel& upload,
                             Parcel& memory) {
  if (!upload.contains(global_model) || !sent.contains(global_model)) return;
  const Extent statistics = statistics_of(architecture);
  const std::span<const float> own = statistics.in<float>(upload.at(global_model));
  memory[own_statistics].assign(own.begin(), own.end());
  for (const char* model : {global_model, local_model}) {
    if (!upload.contains(model)) continue;
    std::ranges::copy(statistics.in<const float>(sent.at(global_model)),
                      statistics.in<float>(upload.at(model)).begin());
  }
}

}  // namespace vagus
