#include "common/model/model.hpp"

#include "common/core/sha256.hpp"
#include "common/federation/strategy.hpp"
#include "common/learn/network.hpp"
#include "common/model/payload.hpp"

namespace vagus {

const Floats& Model::main_weights() const {
  return weights.at(weights.contains(local_model) ? local_model : global_model);
}

Floats predict(const Model& model, const Dataset& rows) {
  return predict(model.architecture, model.main_weights(), scale_rows(model.scaling, rows));
}

std::string weights_sha256(const Model& model) {
  std::string bytes;
  for (const auto& [name, weights] : model.weights) put_items(bytes, weights);
  for (const Branch& branch : model.branches) {
    if (branch.classifier) put_classifier(bytes, *branch.classifier);
  }
  return to_hex(sha256(bytes));
}

}  // namespace vagus
