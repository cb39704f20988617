#pragma once

#include <string>

#include "common/learn/architecture.hpp"
#include "common/learn/training.hpp"
#include "common/study/settings.hpp"

namespace vagus {

struct Study;

/// Whether batch-norm statistics are aggregated like weights, or never leave the client.
enum class StatisticsScope { shared, local };

/// The keys of [model] that only the neural detectors read.
struct NeuralOptions {
  CnnOptions cnn;
  StatisticsScope batch_norm = StatisticsScope::shared;
};

/// Those keys, and early stopping and SMOTE under [train].
Settings neural_settings(NeuralOptions& options, TrainOptions& train);

/// Refuses settings that cannot work with the study's networks. Messages start with `origin`.
void check_neural(const Study& study, const std::string& origin);

}  // namespace vagus
