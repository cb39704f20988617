#include "sim/fold_clients.hpp"

#include "client/rows.hpp"

namespace vagus {

std::vector<FoldClient> fold_clients(const Study& study, const Cohort& cohort, const Fold& fold) {
  std::vector<FoldClient> clients;
  for (const Subject& subject : cohort.subjects) {
    clients.push_back({subject, split_for(study, subject, fold)});
  }
  return clients;
}

}  // namespace vagus
