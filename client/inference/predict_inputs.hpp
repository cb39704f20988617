#pragma once

#include <string>

#include "client/inference/prediction_writer.hpp"
#include "common/study/data_options.hpp"

namespace vagus {

/// Feeds the writer from data.path: a stream ("-" for standard input, a pipe or a file), a table
/// of the model's features, or recordings in any format.
void predict_input(const Model& model, const DataOptions& data, PredictionWriter& writer);

}  // namespace vagus
