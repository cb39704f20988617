#include "sim/clients/groups_found.hpp"

#include <map>

#include "common/report/summary.hpp"
#include "sim/clients/distortions.hpp"

namespace vagus {

void report_groups_found(const std::vector<FoldClient>& clients, const ClientOptions& options,
                         StudyResults& results) {
  if (options.groups == 1) return;
  std::map<std::string, int> group_of;
  for (std::size_t i = 0; i < clients.size(); ++i) {
    group_of[clients[i].subject.name] = hidden_group(i, options);
  }
  for (MethodResult& method : results.methods) {
    const auto& [subjects, weights] = method.mixture;
    std::vector<double> shares;
    for (std::size_t i = 0; i < subjects.size(); ++i) {
      double within = 0;
      double all = 0;
      for (std::size_t j = 0; j < subjects.size(); ++j) {
        const double weight = j == i ? 0 : weights[i * subjects.size() + j];
        all += weight;
        within += group_of.at(subjects[j]) == group_of.at(subjects[i]) ? weight : 0;
      }
      shares.push_back(within / all);
    }
    if (!shares.empty()) method.figures.emplace_back("own_group_share", finite_mean(shares));
  }
}

}  // namespace vagus
