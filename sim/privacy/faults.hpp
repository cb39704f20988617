#pragma once

#include <set>
#include <span>
#include <string>

#include "client/participant.hpp"
#include "common/study/privacy_options.hpp"

namespace vagus {

/// The clients of a simulation that misbehave, and what they do.
class FaultyClients {
 public:
  /// Draws them from `trainers` by the seed.
  FaultyClients(const FaultOptions& options, std::uint64_t seed, std::vector<std::string> trainers);

  /// Before the first step: gives those that flip labels their false training rows.
  void corrupt_rows(std::span<Participant> participants) const;

  /// After a client's work: scales its change, if that is what it does.
  void corrupt_update(const std::string& subject, const Task& task, Update& update) const;

 private:
  FaultOptions options_;
  std::set<std::string> subjects_;
};

}  // namespace vagus
