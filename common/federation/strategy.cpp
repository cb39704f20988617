#include "common/federation/strategy.hpp"

#include "common/core/copy.hpp"
#include "common/federation/privacy/private_training.hpp"

namespace vagus {

const Floats& ClientSide::sent(std::string_view name) const {
  return vector_in(received, name, parameter_count(architecture));
}

Learner ClientSide::local_learner() {
  if (!memory.contains(local_model)) memory[local_model] = starting_weights(plan, architecture);
  vector_in(memory, local_model, parameter_count(architecture));
  return {.weights = memory[local_model], .optimizer_state = memory["local optimizer"]};
}

void ClientSide::train(std::initializer_list<Learner> learners) {
  const std::span all(learners.begin(), learners.size());
  summary = private_trainer != nullptr ? private_trainer->train(architecture, all, rows, options)
                                       : vagus::train(architecture, all, rows, options, random);
}

Floats ClientSide::gradient(const Architecture& network, std::span<const float> weights) const {
  return private_trainer != nullptr
             ? private_trainer->gradient(network, weights, rows, options.batch)
             : full_gradient(network, weights, rows, options.class_weights,
                             options.class_weight_power.value_or(1));
}

Parcel Strategy::offer(const ServerView& server, const std::string& /*subject*/) const {
  return parcel_of(global_model, copy_of(server.shared.at(global_model)));
}

Shape Strategy::upload_shape(const ServerView& server) const {
  return {{global_model, parameter_count(server.architecture)}};
}

void Strategy::aggregate(ServerSide& server, std::span<Contribution> uploads) const {
  server.shared[global_model] = average(uploads, global_model, Weighting::by_rows, server.pool);
}

}  // namespace vagus
