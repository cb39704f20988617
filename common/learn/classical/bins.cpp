#include "common/learn/classical/bins.hpp"

#include <algorithm>
#include <numeric>

namespace vagus {
namespace {

BinnedColumn bin_column(const Dataset& rows, std::size_t column) {
  struct Cell {
    float value;
    std::uint32_t row;
  };
  std::vector<Cell> cells(rows.size());
  for (std::uint32_t i = 0; i < cells.size(); ++i) cells[i] = {rows.row(i)[column], i};
  std::ranges::sort(cells, {}, &Cell::value);

  const auto is_new = [&](std::size_t i) { return i == 0 || cells[i].value > cells[i - 1].value; };
  std::size_t distinct = 0;
  for (std::size_t i = 0; i < cells.size(); ++i) distinct += is_new(i) ? 1 : 0;

  BinnedColumn binned{.bins = std::vector<std::uint8_t>(cells.size())};
  std::size_t full_at = 0;  // the rank at which the open bin has its share of the remaining rows
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (is_new(i) && (distinct <= max_bins || i >= full_at)) {
      full_at = i + (cells.size() - i) / (max_bins - binned.lowest.size());
      binned.lowest.push_back(cells[i].value);
      binned.highest.push_back(cells[i].value);
    }
    binned.highest.back() = cells[i].value;
    binned.bins[cells[i].row] = static_cast<std::uint8_t>(binned.lowest.size() - 1);
  }
  return binned;
}

}  // namespace

float BinnedColumn::threshold(std::size_t below, std::size_t above) const {
  const float middle = std::midpoint(highest[below], lowest[above]);
  return middle < lowest[above] ? middle : highest[below];  // neighbouring floats have no middle
}

std::vector<BinnedColumn> bin_columns(const Dataset& rows) {
  std::vector<BinnedColumn> columns;
  columns.reserve(rows.width);
  for (std::size_t j = 0; j < rows.width; ++j) columns.push_back(bin_column(rows, j));
  return columns;
}

}  // namespace vagus
