#include "client/inference/predictor.hpp"

#include <numeric>

#include "client/inference/timeline.hpp"

namespace vagus {

Predictor::Predictor(const Model& model)
    : model_(&model),
      runner_(model),
      calibrator_(model.schema.columns.size(), model.recipe.window_s),
      fuser_(model.fusion, model.schema.classes.size()),
      all_columns_(model.schema.columns.size()),
      calibrated_(model.schema.columns.size()) {
  std::iota(all_columns_.begin(), all_columns_.end(), 0);
}

const Estimate& Predictor::predict(double start_s, const FetchColumns& fetch) {
  if (is_interruption(model_->recipe, last_start_s_, start_s)) {
    fuser_ = Fuser(model_->fusion, model_->schema.classes.size());
  }
  last_start_s_ = start_s;
  if (model_->calibrated && calibrator_.start_window(start_s)) features(all_columns_, fetch);

  // At a delta of 1 every branch runs whatever the gate says, so its features are not needed.
  const Fusion& fusion = model_->fusion;
  const bool gated = fusion.gate && fusion.delta < 1;
  const std::span<const float> context = gated ? features(fusion.context, fetch) : calibrated_;
  return fuser_.step(runner_.preference(context), [&](std::size_t branch) {
    return runner_.run(branch, features(runner_.inputs(branch), fetch));
  });
}

std::span<const float> Predictor::features(std::span<const std::size_t> columns,
                                           const FetchColumns& fetch) {
  const std::span<const float> row = fetch(columns);
  if (!model_->calibrated) return row;
  for (const std::size_t j : columns) calibrated_[j] = calibrator_.centre(j, row[j]);
  return calibrated_;
}

}  // namespace vagus
