#include "sim/federate.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

#include <fmt/core.h>

#include "common/core/text.hpp"
#include "sim/privacy/faults.hpp"
#include "sim/virtual_clock.hpp"

namespace vagus {
namespace {

/// One step: what each invited client got done, and its answer if it made one.
struct StepWork {
  std::vector<std::string> invited;
  std::vector<Attempt> attempts;
  std::vector<Update> updates;
};

/// The virtual clock runs in this step alone, so a dropout leaves a secure sum after its keys went
/// out.
bool is_training_step(const Coordinator& coordinator) {
  return coordinator.stage() == Stage::train &&
         coordinator.phase().value_or(Phase::mask) == Phase::mask;
}

StepWork work_on_step(const Coordinator& coordinator, std::span<Participant> participants,
                      const SystemOptions& system, const FaultyClients& faulty, ThreadPool& pool) {
  const Plan& plan = coordinator.plan();
  const std::size_t models = find_strategy(plan.strategy).traits().models_trained;
  const std::uint64_t upload_bytes = size_in_bytes(coordinator.expected_shape());
  StepWork step{.invited = coordinator.awaited()};
  step.attempts.resize(step.invited.size(), {.epochs = plan.train.epochs});
  step.updates.resize(step.invited.size());
  pool.for_each(step.invited.size(), [&](std::size_t i) {
    const std::string& subject = step.invited[i];
    Participant& client =
        *std::ranges::lower_bound(participants, subject, {}, &Participant::subject);
    const Task task = coordinator.task_for(subject);
    if (is_training_step(coordinator)) {
      step.attempts[i] = attempt_round(system, plan.seed, subject, task.round,
                                       {models * client.rows().train.size(), plan.train.epochs,
                                        size_in_bytes(task.parcel) + upload_bytes});
    }
    if (const double epochs = step.attempts[i].epochs; epochs > 0) {
      step.updates[i] = client.work(task, epochs / plan.train.epochs);
      faulty.corrupt_update(subject, task, step.updates[i]);
    }
  });
  return step;
}

void deliver(StepWork& step, Coordinator& coordinator, std::map<Verdict, std::size_t>& refusals) {
  for (std::size_t i = 0; i < step.invited.size(); ++i) {
    if (step.attempts[i].epochs == 0) continue;
    const Verdict verdict = coordinator.accept(step.invited[i], std::move(step.updates[i]));
    if (verdict != Verdict::accepted) ++refusals[verdict];
  }
}

std::vector<std::string> notes_on(const std::string& strategy,
                                  const std::map<Verdict, std::size_t>& refusals,
                                  const std::set<std::string>& remarks) {
  std::vector<std::string> notes;
  for (const auto& [verdict, count] : refusals) {
    notes.push_back(fmt::format("{}: the server refused {} as {}.", strategy,
                                count_of(count, "update"), describe(verdict)));
  }
  for (const std::string& remark : remarks)
    notes.push_back(fmt::format("{}: {}.", strategy, remark));
  return notes;
}

}  // namespace

FederateSummary federate(Coordinator& coordinator, std::span<Participant> participants,
                         ThreadPool& pool, const FederateOptions& options) {
  std::vector<std::string> everyone;
  std::vector<std::string> trainers;
  for (const Participant& participant : participants) {
    everyone.push_back(participant.subject());
    if (!participant.rows().train.empty()) trainers.push_back(participant.subject());
  }

  const FaultyClients faulty(options.faults, coordinator.plan().seed, trainers);
  faulty.corrupt_rows(participants);
  coordinator.simulate();
  for (Participant& participant : participants) participant.simulate();

  FederateSummary summary;
  std::set<std::string> remarks;
  double virtual_s = 0;
  std::map<Verdict, std::size_t> refusals;
  while (!coordinator.finished() && coordinator.stage() != options.stop_at) {
    coordinator.open_step(coordinator.stage() == Stage::finish ? everyone : trainers);
    StepWork step = work_on_step(coordinator, participants, options.system, faulty, pool);
    if (is_training_step(coordinator)) virtual_s = round_seconds(options.system, step.attempts);
    deliver(step, coordinator, refusals);
    if (std::optional<RoundRecord> record = coordinator.close_step()) {
      if (options.system != SystemOptions()) record->virtual_s = std::exchange(virtual_s, 0);
      summary.history.push_back(*record);
      if (options.on_round) options.on_round();
    }
    if (!coordinator.remark().empty()) remarks.insert(coordinator.remark());
  }
  summary.notes = notes_on(coordinator.plan().strategy, refusals, remarks);
  return summary;
}

}  // namespace vagus
