#pragma once

#include <cstddef>
#include <functional>
#include <span>
#include <vector>

#include "client/inference/fuser.hpp"
#include "common/model/model.hpp"

namespace vagus {

/// What the gate and every branch make of one window.
struct Opinions {
  int label = unlabelled;
  bool fresh = false;                       ///< the filter starts anew at this window
  std::vector<float> context;               ///< what the gate reads
  std::vector<float> preference;            ///< the gate's probability for each branch
  std::vector<std::vector<float>> answers;  ///< of each branch; empty where it lacks a sensor
};

/// Windows in time order. With it, many ways to fuse can be tried without running a branch again.
using Timeline = std::vector<Opinions>;

/// Whether a filter must start anew between windows that start at these times: the device was off
/// for longer than a window. Gaps in a feature table do not count, as they follow the labels.
bool is_interruption(const FeatureRecipe& recipe, double earlier_s, double later_s);

/// Runs the gate and every branch on each row. The rows are unscaled, and calibrated if the model
/// is. Only the first window is fresh.
Timeline timeline_of(const Model& model, const Dataset& rows);

/// The same for all of one person's rows. A window is also fresh after each interruption.
Timeline whole_timeline_of(const Model& model, const Dataset& rows);

/// The same for some of their rows. The first window of each block of successive rows is fresh.
Timeline block_timeline_of(const Model& model, const Dataset& rows,
                           std::span<const std::size_t> chosen);

/// Calls `visit` with each window and the estimate that a device would have given for it.
void replay(const Timeline& timeline, const Fusion& fusion, std::size_t classes,
            const std::function<void(const Opinions&, const Estimate&)>& visit);

}  // namespace vagus
