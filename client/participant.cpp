#include "client/participant.hpp"

#include <algorithm>
#include <cmath>

#include "common/core/error.hpp"
#include "common/federation/pooled_scaling.hpp"
#include "common/federation/selection.hpp"
#include "common/federation/strategy.hpp"
#include "common/learn/loss.hpp"
#include "common/learn/network.hpp"

namespace vagus {

namespace {

/// The local model if there is one, else the global one, else null.
const Floats* predicting_model(const Parcel& memory, const Parcel& received) {
  if (memory.contains(local_model)) return &memory.at(local_model);
  return received.contains(global_model) ? &received.at(global_model) : nullptr;
}

}  // namespace

Participant::Participant(std::shared_ptr<const Plan> plan, std::string subject, ClientRows rows,
                         ParticipantState state)
    : plan_(std::move(plan)),
      subject_(std::move(subject)),
      rows_(std::move(rows)),
      state_(std::move(state)) {}

Scaling Participant::scaling() const {
  return scaling_for(*plan_, state_.preparation, rows_.train);
}

Architecture Participant::architecture() const {
  return architecture_of(*plan_, state_.preparation);
}

Parcel Participant::models() const {
  Parcel models;
  for (const char* name : {local_model, global_model}) {
    if (state_.memory.contains(name)) models[name] = state_.memory.at(name);
  }
  return models;
}

void Participant::check(const Task& task) const {
  const StagePosition position = position_of(*plan_, task.step);
  const Preparation& given = task.preparation;
  const std::size_t width = plan_->schema.columns.size();
  const bool fits =
      task.step >= 0 && task.step < step_count(*plan_) && task.stage == position.stage &&
      task.round == position.round && given.mean.size() == given.spread.size() &&
      (given.mean.empty() || given.mean.size() == width) &&
      std::ranges::adjacent_find(given.columns, std::greater_equal()) == given.columns.end() &&
      (given.columns.empty() || given.columns.back() < width) && all_finite(task.parcel);
  if (!fits) fail("The task of step {} does not fit the study's plan.", task.step);
  if (task.parcel.contains(global_model)) {
    vector_in(task.parcel, global_model, parameter_count(architecture_of(*plan_, given)));
  }
}

void Participant::prepare(const Preparation& preparation) {
  if (preparation.mean != state_.preparation.mean) scaled_.reset();
  state_.preparation = preparation;
  if (scaled_) return;
  const Scaling by = scaling();
  scaled_ = {.train = scale_rows(by, rows_.train), .validation = scale_rows(by, rows_.validation)};
}

Update Participant::work(const Task& task, double effort) {
  check(task);
  prepare(task.preparation);
  Update update{.step = task.step, .train_rows = rows_.train.size()};
  if (task.stage >= Stage::train) {
    run_strategy(task, effort, update);
  } else if (!rows_.train.empty()) {
    update.parcel = task.stage == Stage::scale ? describe_columns(rows_.train)
                                               : selection_gradient(*plan_, task, scaled_->train);
  }
  return update;
}

void Participant::run_strategy(const Task& task, double effort, Update& update) {
  const Architecture network = architecture();
  if (!rows_.train.empty()) {
    ClientSide client{.plan = *plan_,
                      .architecture = network,
                      .rows = scaled_->train,
                      .validation = scaled_->validation,
                      .received = task.parcel,
                      .memory = state_.memory,
                      .random = RandomStream(plan_->seed, "train", subject_, task.step),
                      .options = plan_->train};
    client.options.epochs = std::max(1, static_cast<int>(effort * plan_->train.epochs + 1e-9));
    const Strategy& strategy = find_strategy(plan_->strategy);
    if (task.stage == Stage::train) {
      update.parcel = strategy.train(client);
      update.train_loss = client.summary.loss;
    } else {
      strategy.finish(client);
    }
  }

  const Floats* model = predicting_model(state_.memory, task.parcel);
  if (task.stage == Stage::finish) {
    if (model != nullptr) {
      const Floats probabilities = predict(network, *model, scale_rows(scaling(), rows_.test));
      update.test = confusion_of(probabilities, rows_.test.labels, network.classes);
    }
    if (task.parcel.contains(global_model)) {
      state_.memory[global_model] = task.parcel.at(global_model);
    }
    state_.finished = true;
  } else if (model != nullptr && !rows_.validation.empty()) {
    const Floats probabilities = predict(network, *model, scaled_->validation);
    const std::vector<int>& labels = rows_.validation.labels;
    update.validation = confusion_of(probabilities, labels, network.classes);
    update.validation_loss = mean_cross_entropy(probabilities, labels);
  }
}

Update Participant::handle(const Task& task) {
  if (state_.last_update && task.step < state_.last_update->step) {
    fail(
        "The server asks for step {}, but this client has already done step {}. The server's "
        "state is older than the client's.",
        task.step, state_.last_update->step);
  }
  if (!state_.last_update || task.step > state_.last_update->step) state_.last_update = work(task);
  return *state_.last_update;
}

}  // namespace vagus
