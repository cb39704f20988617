#pragma once

#include <cstddef>
#include <vector>

#include "common/learn/dataset.hpp"

namespace vagus {

/// Personal calibration: takes from each feature its mean over the wearer's earlier reference
/// windows. The first window is a reference, and so is each that starts once the last has ended. A
/// reference counts only from its end on, so no label and no signal of the window itself is used.
class Calibrator {
 public:
  Calibrator(std::size_t width, double window_s);

  /// Moves on to a window. If it returns true, this is a reference: `centre` all of its columns.
  bool start_window(double start_s);

  /// NaN if the column was measured in no earlier reference.
  float centre(std::size_t column, float value);

  /// Whether the first reference has yet to end.
  bool warming_up() const { return references_ < 2; }

 private:
  struct Column {
    double sum = 0;
    double count = 0;
    float pending = 0;  ///< of the latest reference
  };

  std::vector<Column> columns_;
  double window_s_;
  double reference_start_s_ = 0;
  std::size_t references_ = 0;
  bool in_reference_ = false;
};

/// Calibrates one person's rows in place, as a device would one by one.
void calibrate(Dataset& rows, double window_s);

}  // namespace vagus
