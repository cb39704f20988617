#include "sim/fold_run.hpp"

#include <algorithm>

#include "client/export_model.hpp"
#include "common/core/error.hpp"
#include "sim/central.hpp"
#include "sim/federate.hpp"

namespace vagus {
namespace {

ClientOutcome outcome_of(const FoldClient& client) {
  ClientOutcome outcome{.subject = client.subject.name, .train_rows = client.split.train.size()};
  for (const std::size_t row : client.split.test) {
    outcome.labels.push_back(client.subject.rows.labels[row]);
    outcome.start_s.push_back(client.subject.rows.start_s[row]);
  }
  return outcome;
}

/// A client with no training rows can use the global model only if it knows how to scale for it.
bool can_predict(const Participant& participant) {
  const bool can_scale =
      !participant.rows().train.empty() || !participant.state().preparation.mean.empty();
  return can_scale && !participant.models().empty();
}

}  // namespace

FoldOutcome run_fold(const FoldJob& job, ThreadPool& pool) {
  const std::vector<FoldClient> clients = fold_clients(job.study, job.cohort, job.fold);
  if (std::ranges::all_of(clients, [](const FoldClient& one) { return one.split.train.empty(); })) {
    refuse(
        "in fold {} no client has a row left to train on. Use longer recordings, shorter "
        "windows (data.window_s) or more subjects, or set split.kind = \"none\".",
        job.fold.index + 1);
  }

  const bool central = job.method == central_method;
  const auto plan = std::make_shared<const Plan>(
      make_plan(job.study, job.cohort.schema, central ? "fedavg" : job.method, job.fold));
  std::vector<Participant> participants;
  for (const FoldClient& client : clients) {
    participants.emplace_back(plan, client.subject.name,
                              take_split(client.subject.rows, client.split));
  }
  Coordinator coordinator(*plan);
  FederateSummary summary = (central ? train_centrally : federate)(coordinator, participants, pool,
                                                                   {.on_round = job.on_round});

  FoldOutcome outcome{.history = std::move(summary.history), .notes = std::move(summary.notes)};
  if (job.is_last_fold) outcome.mixture = coordinator.mixture();
  for (std::size_t i = 0; i < clients.size(); ++i) {
    ClientOutcome& client = outcome.clients.emplace_back(outcome_of(clients[i]));
    if (!can_predict(participants[i])) {
      outcome.notes.push_back(fmt::format(
          "{} is left out of {}, as it {}.", client.subject,
          client.train_rows == 0 ? fmt::format("fold {}", job.fold.index + 1) : job.method,
          client.train_rows == 0 ? "has no rows to train on there" : "took part in no round"));
    } else if (job.is_last_fold || !client.labels.empty()) {
      Model model = export_model(job.study, job.cohort, participants[i]);
      model.method = job.method;
      client.predictions = evaluate(job.study, model, clients[i]);
      if (job.is_last_fold) outcome.models.push_back(std::move(model));
    }
  }
  return outcome;
}

}  // namespace vagus
