#include "common/federation/signature.hpp"

#include <algorithm>
#include <cmath>

#include "common/core/copy.hpp"
#include "common/learn/kernels.hpp"
#include "common/learn/network.hpp"

namespace vagus {
namespace {

void add_projected_change(const ClientSide& client, std::span<const float> before,
                          std::span<const float> after, std::span<float> sketch) {
  Floats change = copy_of(after.first(trainable_count(client.architecture)));
  add_scaled(-1, before, change);
  add_projection(change, client.plan.seed, sketch);
}

void sign_weights(const ClientSide& client, std::span<float> signature) {
  add_projected_change(client, starting_weights(client.plan, client.architecture),
                       client.memory.at(local_model), signature);
}

/// One round's change is mostly noise, so the rounds are summed, each 0.99 of the next.
void sign_updates(ClientSide& client, std::span<const float> mutual, std::span<float> signature) {
  Floats& sum = client.memory["projected updates"];
  sum.resize(signature.size());
  for (float& value : sum) value *= 0.99F;
  add_projected_change(client, client.sent(global_model), mutual, sum);
  std::ranges::copy(sum, signature.begin());
}

/// Probes are uniform with the mean and spread of scaled rows. Each class's mean probability is
/// taken out, so that clients are alike if they respond alike, however often they are stressed.
void sign_outputs(const ClientSide& client, std::span<float> signature) {
  const std::size_t classes = client.architecture.classes;
  const std::size_t count = (signature.size() + classes - 2) / (classes - 1);
  Dataset probes{.width = client.rows.width,
                 .values = std::vector<float>(count * client.rows.width),
                 .labels = std::vector<int>(count, unlabelled)};
  RandomStream random(client.plan.seed, "probes");
  const double edge = std::sqrt(3.0);
  for (float& value : probes.values) value = static_cast<float>(random.uniform(-edge, edge));

  const Floats p = predict(client.architecture, client.memory.at(local_model), probes);
  std::vector<double> sums(classes);
  for (std::size_t i = 0; i < p.size(); ++i) sums[i % classes] += p[i];
  for (std::size_t i = 0; i < signature.size(); ++i) {
    const std::size_t label = 1 + i % (classes - 1);  // the first follows from the others
    signature[i] = p[i / (classes - 1) * classes + label] -
                   static_cast<float>(sums[label] / static_cast<double>(count));
  }
}

}  // namespace

void add_projection(std::span<const float> vector, std::uint64_t seed, std::span<float> sketch) {
  RandomStream random(seed, "projection");
  std::uint64_t signs = 0;
  for (std::size_t i = 0, j = 0; i < vector.size(); ++i, signs >>= 1) {
    if (i % 64 == 0) signs = random.bits();
    sketch[j] += vector[i] * static_cast<float>(2 * static_cast<int>(signs & 1) - 1);
    if (++j == sketch.size()) j = 0;
  }
}

void normalise(std::span<float> vector) {
  double squares = 0;
  for (const double value : vector) squares += value * value;
  const double factor = squares > 0 ? 1 / std::sqrt(squares) : 0;
  for (float& value : vector) value = static_cast<float>(value * factor);
}

Floats signature_of(ClientSide& client, std::span<const float> mutual) {
  const MixtureOptions& options = client.plan.strategy_options.mixture;
  Floats signature(options.signature_size);
  if (options.signature == Signature::weights) {
    sign_weights(client, signature);
  } else if (options.signature == Signature::updates) {
    sign_updates(client, mutual, signature);
  } else if (options.signature == Signature::outputs) {
    sign_outputs(client, signature);
  } else {
    const auto outputs = std::span(signature).first(signature.size() / 2);
    const auto updates = std::span(signature).subspan(outputs.size());
    sign_outputs(client, outputs);
    sign_updates(client, mutual, updates);
    normalise(outputs);
    normalise(updates);
  }
  normalise(signature);
  return signature;
}

}  // namespace vagus
