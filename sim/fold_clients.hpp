#pragma once

#include <vector>

#include "common/study/cohort.hpp"
#include "common/study/study.hpp"

namespace vagus {

/// A client as one fold sees it.
struct FoldClient {
  Subject subject;
  RowSplit split;
};

/// The clients of a fold, in name order.
std::vector<FoldClient> fold_clients(const Study& study, const Cohort& cohort, const Fold& fold);

}  // namespace vagus
