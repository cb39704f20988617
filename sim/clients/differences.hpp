#pragma once

#include <vector>

#include "common/report/results.hpp"
#include "sim/fold_clients.hpp"

namespace vagus {

/// How much the clients differ, from their training rows. Each figure is 0 for identical clients,
/// apart from sampling noise.
struct ClientDifferences {
  /// The standard deviation of the row counts over their mean.
  double quantity = 0;
  /// The mean total-variation distance between a client's class shares and everyone's.
  double labels = 0;
  /// The root mean square gap between a client's feature means and everyone's, in standard
  /// deviations.
  double features = 0;
  /// 1 minus the mean cosine between two clients' responses. A response is the mean of each
  /// feature in each class, after the client's own scaling.
  double responses = 0;

  std::vector<double> class_shares;  ///< clients by classes
  std::vector<double> cosines;       ///< between the first `compared` clients, row-major
  std::size_t compared = 0;
};

ClientDifferences measure_differences(const std::vector<FoldClient>& clients, std::size_t classes);

/// The report's section on them.
ReportSection differences_section(const std::vector<FoldClient>& clients,
                                  const StudyResults& results, const ClientOptions& options);

}  // namespace vagus
