#include "sim/evaluation.hpp"

namespace vagus {

std::vector<MethodPredictions> evaluate(const Study& /*study*/, const Model& model,
                                        const FoldClient& client) {
  return {{model.method, predict(model, take_rows(client.subject.rows, client.split.test))}};
}

}  // namespace vagus
