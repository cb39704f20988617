#include "client/rows.hpp"

namespace vagus {

Cohort load_rows(const Study& study, ThreadPool& pool) {
  return load_cohort(study.data, Unlabelled::drop, pool);
}

Cohort load_rows(const Study& study, const std::string& subject, const std::string& labels_path) {
  return load_subject(study.data, subject, labels_path, Unlabelled::drop);
}

RowSplit split_for(const Study& study, const Subject& subject, const Fold& fold) {
  return split_rows(study.split, study.seed, subject.name, subject.rows, fold);
}

}  // namespace vagus
