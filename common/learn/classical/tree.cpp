#include "common/learn/classical/tree.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

namespace vagus {
namespace {

struct WeightedRow {
  std::uint32_t row;
  std::uint32_t label;
  double weight;
};

/// Rows in bins up to `below` go left, and rows in bins from `above` go right.
struct Cut {
  double entropy = INFINITY;  ///< sum over both sides of weight times entropy
  std::uint32_t column = 0;
  std::uint8_t below = 0;
  std::uint8_t above = 0;
};

double x_log_x(double x) { return x > 0 ? x * std::log(x) : 0; }

class TreeGrower {
 public:
  TreeGrower(const TreeTask& task, RandomStream& random, Trees& trees)
      : task_(task),
        random_(random),
        trees_(trees),
        column_order_(task.columns.size()),
        total_(task.classes),
        left_(task.classes),
        histogram_(max_bins * task.classes) {
    std::iota(column_order_.begin(), column_order_.end(), 0);
  }

  void grow(std::span<WeightedRow> rows) {
    trees_.roots.push_back(add_nodes(1));
    pending_.push_back({trees_.roots.back(), 0, rows});
    while (!pending_.empty()) {
      const Pending node = pending_.back();
      pending_.pop_back();
      weigh_classes(node.rows);
      const Cut cut = may_split(node) ? best_cut(node.rows) : Cut{};
      if (std::isfinite(cut.entropy)) {
        split(node, cut);
      } else {
        make_leaf(node);
      }
    }
  }

 private:
  struct Pending {
    std::uint32_t index;
    std::size_t depth;
    std::span<WeightedRow> rows;
  };

  std::uint32_t add_nodes(std::size_t count) {
    trees_.nodes.resize(trees_.nodes.size() + count);
    return static_cast<std::uint32_t>(trees_.nodes.size() - count);
  }

  void weigh_classes(std::span<const WeightedRow> rows) {
    std::ranges::fill(total_, 0.0);
    for (const WeightedRow& row : rows) total_[row.label] += row.weight;
  }

  bool may_split(const Pending& node) const {
    return node.rows.size() >= task_.min_split &&
           (task_.max_depth == 0 || node.depth < task_.max_depth) &&
           std::ranges::count_if(total_, [](double weight) { return weight > 0; }) > 1;
  }

  Cut best_cut(std::span<const WeightedRow> rows) {
    Cut best;
    std::size_t tried = 0;
    for (std::size_t i = 0; i < column_order_.size() && tried < task_.columns_tried; ++i) {
      std::swap(column_order_[i], column_order_[i + random_.below(column_order_.size() - i)]);
      fill_histogram(column_order_[i], rows);
      if (filled_.size() > 1) {
        try_cuts(column_order_[i], rows.size(), best);
        ++tried;
      }
      std::ranges::fill(histogram_, 0.0);
    }
    return best;
  }

  void fill_histogram(std::uint32_t column, std::span<const WeightedRow> rows) {
    const std::uint8_t* bins = task_.columns[column].bins.data();
    double* histogram = histogram_.data();
    const std::size_t classes = task_.classes;
    counts_.fill(0);
    for (const WeightedRow& row : rows) {
      const std::uint8_t bin = bins[row.row];
      histogram[bin * classes + row.label] += row.weight;
      ++counts_[bin];
    }
    filled_.resize(max_bins);
    std::size_t count = 0;
    for (std::size_t bin = 0; bin < max_bins; ++bin) {
      filled_[count] = static_cast<std::uint32_t>(bin);
      count += counts_[bin] > 0 ? 1 : 0;
    }
    filled_.resize(count);
  }

  double weight_in(std::size_t bin, std::size_t label) const {
    return histogram_[bin * task_.classes + label];
  }

  /// The best cut never lies between two bins of one and the same class (Fayyad and Irani),
  /// unless the size of leaves rules better ones out.
  bool may_be_best(std::size_t below, std::size_t above) const {
    if (task_.min_leaf > 1) return true;
    std::size_t present = 0;
    for (std::size_t c = 0; c < task_.classes; ++c) {
      present += weight_in(below, c) + weight_in(above, c) > 0 ? 1 : 0;
    }
    return present > 1;
  }

  void try_cuts(std::uint32_t column, std::size_t rows, Cut& best) {
    const std::size_t last =
        task_.random_cuts ? random_.below(filled_.size() - 1) : filled_.size() - 2;
    std::ranges::fill(left_, 0.0);
    std::size_t rows_left = 0;
    for (std::size_t i = 0; i <= last; ++i) {
      rows_left += counts_[filled_[i]];
      for (std::size_t c = 0; c < task_.classes; ++c) left_[c] += weight_in(filled_[i], c);
      if (std::min(rows_left, rows - rows_left) < task_.min_leaf) continue;
      if (task_.random_cuts ? i < last : !may_be_best(filled_[i], filled_[i + 1])) continue;
      if (const double entropy = entropy_of_cut(); entropy < best.entropy) {
        best = {entropy, column, static_cast<std::uint8_t>(filled_[i]),
                static_cast<std::uint8_t>(filled_[i + 1])};
      }
    }
  }

  /// For each side, W H = W ln W - sum over classes of w ln w.
  double entropy_of_cut() const {
    double left = 0;
    double right = 0;
    double entropy = 0;
    for (std::size_t c = 0; c < task_.classes; ++c) {
      left += left_[c];
      right += total_[c] - left_[c];
      entropy -= x_log_x(left_[c]) + x_log_x(total_[c] - left_[c]);
    }
    return entropy + x_log_x(left) + x_log_x(right);
  }

  void split(const Pending& node, const Cut& cut) {
    const BinnedColumn& column = task_.columns[cut.column];
    std::size_t left = 0;  // std::partition's order, and so the sums, would vary with the library
    for (WeightedRow& row : node.rows) {
      if (column.bins[row.row] <= cut.below) std::swap(row, node.rows[left++]);
    }
    const std::uint32_t children = add_nodes(2);
    trees_.nodes[node.index] = {cut.column, column.threshold(cut.below, cut.above), children};
    pending_.push_back({children + 1, node.depth + 1, node.rows.subspan(left)});
    pending_.push_back({children, node.depth + 1, node.rows.first(left)});
  }

  void make_leaf(const Pending& node) {
    trees_.nodes[node.index].next = static_cast<std::uint32_t>(trees_.shares.size());
    const double sum = std::accumulate(total_.begin(), total_.end(), 0.0);
    for (const double weight : total_) trees_.shares.push_back(static_cast<float>(weight / sum));
  }

  const TreeTask& task_;
  RandomStream& random_;
  Trees& trees_;
  std::vector<Pending> pending_;
  std::vector<std::uint32_t> column_order_;
  std::vector<double> total_;                     ///< the weight of each class in the node
  std::vector<double> left_;                      ///< and left of the cut being tried
  std::vector<double> histogram_;                 ///< and in each bin of the column being tried
  std::vector<std::uint32_t> filled_;             ///< the bins that hold a row, ascending
  std::array<std::uint32_t, max_bins> counts_{};  ///< the rows in each bin
};

}  // namespace

void grow_tree(const TreeTask& task, std::span<const double> weights, RandomStream& random,
               Trees& trees) {
  std::vector<WeightedRow> rows;
  rows.reserve(weights.size());
  for (std::uint32_t i = 0; i < weights.size(); ++i) {
    if (weights[i] > 0) rows.push_back({i, static_cast<std::uint32_t>(task.labels[i]), weights[i]});
  }
  TreeGrower(task, random, trees).grow(rows);
}

}  // namespace vagus
