#pragma once

#include <string>
#include <vector>

#include "common/model/model.hpp"
#include "sim/fold_clients.hpp"

namespace vagus {

/// What one method says of a client's test rows.
struct MethodPredictions {
  std::string method;
  Floats probabilities;  ///< test rows by classes
};

/// Runs a model over the test rows of the client that it belongs to.
std::vector<MethodPredictions> evaluate(const Study& study, const Model& model,
                                        const FoldClient& client);

}  // namespace vagus
