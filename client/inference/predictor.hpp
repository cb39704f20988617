#pragma once

#include <cmath>
#include <cstddef>
#include <functional>
#include <span>
#include <string>
#include <vector>

#include "client/inference/branch_runner.hpp"
#include "client/inference/calibration.hpp"
#include "client/inference/fuser.hpp"

namespace vagus {

/// Returns the current window's row of features, in which at least these columns are filled.
using FetchColumns = std::function<std::span<const float>(std::span<const std::size_t> columns)>;

/// A model at work on one wearer. It takes windows in time order, in constant memory, and asks only
/// for the features that the gate and its chosen branches read.
class Predictor {
 public:
  /// The model must outlive the predictor.
  explicit Predictor(const Model& model);

  const Estimate& predict(double start_s, const FetchColumns& fetch);

  /// Whether the last window came too early to be calibrated.
  bool calibrating() const { return model_->calibrated && calibrator_.warming_up(); }

  const std::string& branch_name(std::size_t branch) const { return runner_.name(branch); }

 private:
  std::span<const float> features(std::span<const std::size_t> columns, const FetchColumns& fetch);

  const Model* model_;
  BranchRunner runner_;
  Calibrator calibrator_;
  Fuser fuser_;
  std::vector<std::size_t> all_columns_;
  std::vector<float> calibrated_;
  double last_start_s_ = NAN;
};

}  // namespace vagus
