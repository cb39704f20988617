#include "common/learn/smote.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <utility>

#include "common/learn/kernels.hpp"

namespace vagus {
namespace {

using ClassRows = std::vector<std::size_t>;

ClassRows nearest_rows(const Dataset& data, std::size_t row, const ClassRows& of_class) {
  constexpr std::size_t neighbours = 5;
  std::vector<std::pair<double, std::size_t>> others;
  for (const std::size_t other : of_class) {
    if (other != row) others.emplace_back(squared_distance(data.row(row), data.row(other)), other);
  }
  if (others.empty()) return {row};
  ClassRows nearest(std::min(neighbours, others.size()));
  std::ranges::partial_sort(others, others.begin() + std::ssize(nearest));
  for (std::size_t i = 0; i < nearest.size(); ++i) nearest[i] = others[i].second;
  return nearest;
}

}  // namespace

void oversample(Dataset& scaled, RandomStream random) {
  std::map<int, ClassRows> classes;
  std::size_t largest = 0;
  for (std::size_t row = 0; row < scaled.size(); ++row) {
    classes[scaled.labels[row]].push_back(row);
    largest = std::max(largest, classes[scaled.labels[row]].size());
  }
  std::vector<ClassRows> nearest(scaled.size());  // found on first use
  std::vector<float> between(scaled.width);
  for (const auto& [label, rows] : classes) {
    for (std::size_t count = rows.size(); count < largest; ++count) {
      const std::size_t from = rows[random.below(rows.size())];
      if (nearest[from].empty()) nearest[from] = nearest_rows(scaled, from, rows);
      const std::size_t to = nearest[from][random.below(nearest[from].size())];
      const auto share = static_cast<float>(random.uniform());
      std::ranges::transform(scaled.row(from), scaled.row(to), between.begin(),
                             [share](float a, float b) { return a + share * (b - a); });
      scaled.add_row(between, label, NAN);
    }
  }
}

}  // namespace vagus
