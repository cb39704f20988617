#pragma once

#include <memory>
#include <optional>
#include <string>

#include "common/federation/messages.hpp"
#include "common/federation/plan.hpp"
#include "common/learn/scaling.hpp"
#include "common/study/split.hpp"

namespace vagus {

/// All that a Participant knows between tasks: with the plan and its rows, a complete checkpoint.
struct ParticipantState {
  Preparation preparation;
  Parcel memory;                      ///< models and optimiser state
  std::optional<Update> last_update;  ///< the answer to the latest task given to `handle`
  bool finished = false;
};

/// The client's half of a federation, as a state machine with no socket, file or clock.
class Participant {
 public:
  /// The plan is shared, as a simulation may hold very many Participants.
  Participant(std::shared_ptr<const Plan> plan, std::string subject, ClientRows rows,
              ParticipantState state = {});

  /// Does the task's work and returns the answer. Throws, with the state unchanged, if the task
  /// does not fit the plan. `effort`, up to 1, is the share of a round's epochs that it runs.
  Update work(const Task& task, double effort = 1);

  /// As `work`, for transports that may deliver a task again: the latest step gets the stored
  /// answer and no second training. An earlier step throws.
  Update handle(const Task& task);

  const Plan& plan() const { return *plan_; }
  const std::string& subject() const { return subject_; }
  const ClientRows& rows() const { return rows_; }  ///< unscaled
  const ParticipantState& state() const { return state_; }

  Scaling scaling() const;
  Architecture architecture() const;

  /// After the finish: its local model, the global model, both, or none if it never got one.
  Parcel models() const;

 private:
  void check(const Task& task) const;
  void prepare(const Preparation& preparation);
  void run_strategy(const Task& task, double effort, Update& update);

  std::shared_ptr<const Plan> plan_;
  std::string subject_;
  ClientRows rows_;
  ParticipantState state_;
  std::optional<ClientRows> scaled_;  // made when first needed
};

}  // namespace vagus
