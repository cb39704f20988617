#include "sim/fold_clients.hpp"

#include <algorithm>
#include <utility>

#include "client/rows.hpp"
#include "common/core/error.hpp"
#include "sim/clients/distortions.hpp"
#include "sim/clients/partition.hpp"

namespace vagus {

std::vector<const Subject*> chosen_subjects(const Study& study, const Cohort& cohort) {
  std::vector<const Subject*> subjects;
  for (const Subject& subject : cohort.subjects) subjects.push_back(&subject);
  const ClientOptions& options = study.simulation.clients;
  if (options.partition != Partition::natural || options.count == 0) return subjects;

  if (std::cmp_greater(options.count, subjects.size())) {
    refuse(
        "clients.count is {}, but the data has {} subjects. Lower it, or set clients.partition "
        "= \"iid\" to deal their rows to more clients.",
        options.count, subjects.size());
  }
  RandomStream(study.seed, "subjects").shuffle(std::span(subjects));
  subjects.resize(options.count);
  std::ranges::sort(subjects, {}, &Subject::name);
  return subjects;
}

std::vector<FoldClient> fold_clients(const Study& study, const Cohort& cohort, const Fold& fold) {
  std::vector<FoldClient> clients;
  for (const Subject* subject : chosen_subjects(study, cohort)) {
    clients.push_back({*subject, split_for(study, *subject, fold)});
  }
  const ClientOptions& options = study.simulation.clients;
  if (options.partition != Partition::natural) {
    clients = repartition(clients, cohort.schema.classes.size(), options, study.seed, fold.index);
  }
  distort(clients, cohort.schema, options, study.seed);
  return clients;
}

}  // namespace vagus
