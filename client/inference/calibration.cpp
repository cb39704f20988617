#include "client/inference/calibration.hpp"

#include <cmath>

namespace vagus {

Calibrator::Calibrator(std::size_t width, double window_s)
    : columns_(width, {.pending = NAN}), window_s_(window_s) {}

bool Calibrator::start_window(double start_s) {
  constexpr double slack_s = 1e-6;
  const bool overlaps = start_s < reference_start_s_ + window_s_ - slack_s;  // false without times
  in_reference_ = references_ == 0 || !overlaps;
  if (!in_reference_) return false;
  for (Column& column : columns_) {
    if (!std::isfinite(column.pending)) continue;
    column.sum += column.pending;
    ++column.count;
  }
  reference_start_s_ = start_s;
  ++references_;
  return true;
}

float Calibrator::centre(std::size_t column, float value) {
  Column& earlier = columns_[column];
  if (in_reference_) earlier.pending = value;
  return earlier.count > 0 ? static_cast<float>(value - earlier.sum / earlier.count) : NAN;
}

void calibrate(Dataset& rows, double window_s) {
  Calibrator calibrator(rows.width, window_s);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    calibrator.start_window(rows.start_s[i]);
    const std::span<float> row = rows.row(i);
    for (std::size_t j = 0; j < row.size(); ++j) row[j] = calibrator.centre(j, row[j]);
  }
}

}  // namespace vagus
