#include "sim/federate.hpp"

#include <algorithm>
#include <map>

#include <fmt/core.h>

#include "common/core/text.hpp"

namespace vagus {

FederateSummary federate(Coordinator& coordinator, std::span<Participant> participants,
                         ThreadPool& pool, const FederateOptions& options) {
  std::vector<std::string> everyone;
  std::vector<std::string> trainers;
  for (const Participant& participant : participants) {
    everyone.push_back(participant.subject());
    if (!participant.rows().train.empty()) trainers.push_back(participant.subject());
  }

  FederateSummary summary;
  std::map<Verdict, std::size_t> refusals;
  while (!coordinator.finished() && coordinator.stage() != options.stop_at) {
    coordinator.open_step(coordinator.stage() == Stage::finish ? everyone : trainers);
    const std::vector<std::string> invited = coordinator.awaited();
    std::vector<Update> updates(invited.size());
    pool.for_each(invited.size(), [&](std::size_t i) {
      const auto client =
          std::ranges::lower_bound(participants, invited[i], {}, &Participant::subject);
      updates[i] = client->work(coordinator.task_for(invited[i]));
    });
    for (std::size_t i = 0; i < invited.size(); ++i) {
      const Verdict verdict = coordinator.accept(invited[i], std::move(updates[i]));
      if (verdict != Verdict::accepted) ++refusals[verdict];
    }
    if (const std::optional<RoundRecord> record = coordinator.close_step()) {
      summary.history.push_back(*record);
      if (options.on_round) options.on_round();
    }
  }
  for (const auto& [verdict, count] : refusals) {
    summary.notes.push_back(fmt::format("{}: the server refused {} as {}.",
                                        coordinator.plan().strategy, count_of(count, "update"),
                                        describe(verdict)));
  }
  return summary;
}

}  // namespace vagus
