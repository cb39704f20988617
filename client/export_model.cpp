#include "client/export_model.hpp"

#include "common/core/error.hpp"
#include "common/federation/parcel.hpp"

namespace vagus {

Model export_model(const Study& /*study*/, const Cohort& cohort, const Participant& participant) {
  Model model{.subject = participant.subject(),
              .method = participant.plan().strategy,
              .synthetic = cohort.synthetic,
              .recipe = cohort.recipe,
              .schema = participant.plan().schema,
              .scaling = participant.scaling(),
              .architecture = participant.architecture(),
              .weights = participant.models()};
  if (model.weights.empty()) {
    refuse("{} has no model: it trained in no round, and {} shares none.", model.subject,
           model.method);
  }
  if (!all_finite(model.weights)) {
    refuse("{} diverged under {}: its weights are not finite. Lower train.learning_rate.",
           model.subject, model.method);
  }
  return model;
}

}  // namespace vagus
