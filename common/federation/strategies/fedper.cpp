#include <algorithm>

#include "common/federation/strategies/strategies.hpp"

namespace vagus {
namespace {

/// Calls visit(offset in the model, offset in the body, length) for each part of the body, and
/// returns the body's size. The body is every layer but the last, with its batch-norm statistics
/// unless those stay local.
template <typename Visit>
std::size_t for_each_body_part(const Plan& plan, const Architecture& architecture, Visit visit) {
  std::size_t size = 0;
  for (const TowerPlace& place : places_of(architecture)) {
    for (const Extent& part : {place.body, plan.local_statistics ? Extent() : place.statistics}) {
      visit(part.offset, size, part.size);
      size += part.size;
    }
  }
  return size;
}

std::size_t body_size(const Plan& plan, const Architecture& architecture) {
  return for_each_body_part(plan, architecture, [](auto... /*part*/) {});
}

Floats body_of(const Plan& plan, const Architecture& architecture, std::span<const float> model) {
  Floats body(body_size(plan, architecture));
  for_each_body_part(plan, architecture, [&](std::size_t from, std::size_t to, std::size_t length) {
    std::copy_n(model.data() + from, length, body.data() + to);
  });
  return body;
}

/// The local model, with the received body in place of its own.
std::span<float> adopt_body(ClientSide& client) {
  const Floats& body =
      vector_in(client.received, "body", body_size(client.plan, client.architecture));
  const std::span<float> model = client.local_learner().weights;
  for_each_body_part(client.plan, client.architecture,
                     [&](std::size_t to, std::size_t from, std::size_t length) {
                       std::copy_n(body.data() + from, length, model.data() + to);
                     });
  return model;
}

/// Arivazhagan et al.: the server averages the body, and the last layer never leaves the client.
class FedPer : public Strategy {
 public:
  Traits traits() const override {
    return {.serves_newcomers = false, .training_calls = 1, .averages = Weighting::by_rows};
  }

  Parcel train(ClientSide& client) const override {
    const std::span<float> model = adopt_body(client);
    Floats optimizer;
    client.train({{.weights = model, .optimizer_state = optimizer}});
    return parcel_of("body", body_of(client.plan, client.architecture, model));
  }

  void finish(ClientSide& client) const override { adopt_body(client); }

  Parcel offer(const ServerView& server, const std::string& /*subject*/) const override {
    if (server.shared.contains("body")) return parcel_of("body", server.shared.at("body"));
    return parcel_of("body",
                     body_of(server.plan, server.architecture, server.shared.at(global_model)));
  }

  Shape upload_shape(const ServerView& server) const override {
    return {{"body", body_size(server.plan, server.architecture)}};
  }

  void aggregate(ServerSide& server, std::span<Contribution> uploads) const override {
    server.shared["body"] = average(uploads, "body", Weighting::by_rows);
  }
};

}  // namespace

const Strategy& fedper_strategy() {
  static const FedPer strategy;
  return strategy;
}

}  // namespace vagus
