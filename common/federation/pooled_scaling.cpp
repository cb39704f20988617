#include "common/federation/pooled_scaling.hpp"

#include <algorithm>
#include <cmath>

namespace vagus {

Parcel describe_columns(const Dataset& train) {
  const Scaling own = fit_scaling(train);
  const std::vector<float> counts = measured_counts(train);
  return {{"count", Floats(counts.begin(), counts.end())},
          {"mean", Floats(own.mean.begin(), own.mean.end())},
          {"spread", Floats(own.spread.begin(), own.spread.end())}};
}

Shape column_description_shape(std::size_t columns) {
  return {{"count", columns}, {"mean", columns}, {"spread", columns}};
}

Scaling pool_columns(std::span<const Contribution> contributions, std::size_t columns) {
  Scaling pooled;
  for (std::size_t j = 0; j < columns; ++j) {
    double count = 0;
    double mean = 0;
    double squares = 0;
    for (const Contribution& one : contributions) {  // Chan's update
      const double added = one.parcel.at("count")[j];
      if (added <= 0) continue;
      const double spread = one.parcel.at("spread")[j];
      const double step = one.parcel.at("mean")[j] - mean;
      squares += added * spread * spread + step * step * count * added / (count + added);
      count += added;
      mean += step * added / count;
    }
    pooled.mean.push_back(static_cast<float>(mean));
    pooled.spread.push_back(static_cast<float>(std::sqrt(squares / std::max(count, 1.0))));
  }
  return pooled;
}

}  // namespace vagus
