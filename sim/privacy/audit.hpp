#pragma once

#include <span>

#include "sim/fold_run.hpp"

// Membership inference by loss (Yeom et al., "Privacy Risk in Machine Learning").
//
// The audit trains the fold again, on a random half of each client's disjoint training windows. The
// attacker has the client's final model, and takes the windows that it fits better for members. As
// a coin decides membership, a model that leaks nothing gives an AUC of 0.5, even where the signal
// drifts; held-out blocks would not.

namespace vagus {

/// Comparisons of a member with a non-member of the same client and class.
struct AuditTally {
  double wins = 0;  ///< the member has the lower loss; a tie counts half
  double pairs = 0;

  void compare(std::span<const double> member_losses, std::span<const double> other_losses);
  AuditTally& operator+=(const AuditTally& other);
  double auc() const { return wins / pairs; }  ///< NaN without pairs
};

AuditTally audit_fold(const FoldJob& job, ThreadPool& pool);

}  // namespace vagus
