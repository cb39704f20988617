#include "sim/experiment.hpp"

#include <algorithm>

#include "common/core/error.hpp"
#include "common/core/text.hpp"
#include "common/federation/strategy.hpp"
#include "common/report/report.hpp"
#include "common/report/tables.hpp"
#include "sim/clients/differences.hpp"
#include "sim/clients/groups_found.hpp"
#include "sim/clock_report.hpp"
#include "sim/fold_run.hpp"
#include "sim/privacy/results.hpp"
#include "sim/tally.hpp"

namespace vagus {
namespace {

std::vector<std::string> subject_names(const Study& study, const Cohort& cohort) {
  std::vector<std::string> names;
  for (const Subject* subject : chosen_subjects(study, cohort)) names.push_back(subject->name);
  return names;
}

std::vector<std::string> methods_to_run(const Study& study, std::vector<std::string>& notes) {
  if (fusion_is_pooled(study.fusion)) return {"pooled"};
  const std::string reason = "under loso the tested subject has no rows for a model of its own";
  std::vector<std::string> methods;
  for (const std::string& method : study.strategies) {
    if (study.split.kind == SplitKind::loso && method != central_method &&
        !find_strategy(method).traits().serves_newcomers) {
      notes.push_back(fmt::format("{} is left out: {}.", method, reason));
    } else {
      methods.push_back(method);
    }
  }
  if (methods.empty()) {
    refuse("{} cannot run: {}. Choose another strategy or split.", join(study.strategies), reason);
  }
  return methods;
}

std::string describe_split(const SplitOptions& split) {
  switch (split.kind) {
    case SplitKind::blocked:
      return fmt::format("{} blocked folds", split.folds);
    case SplitKind::random:
      return fmt::format("{} random folds", split.folds);
    case SplitKind::loso:
      return split.test_subjects == 0 ? "leave one subject out"
                                      : count_of(split.test_subjects, "held-out subject");
    case SplitKind::none:
      return "no test rows";
  }
  return {};
}

std::string describe_study(const Study& study, const Cohort& cohort) {
  const std::vector<const Subject*> subjects = chosen_subjects(study, cohort);
  std::size_t rows = 0;
  for (const Subject* subject : subjects) {
    rows += subject->rows.size() - std::ranges::count(subject->rows.labels, unlabelled);
  }
  const std::string sample =
      study.split.train_rows == 0
          ? ""
          : fmt::format(", {} a subject", count_of(study.split.train_rows, "training row"));
  const ClientOptions& clients = study.simulation.clients;
  const std::string dealt =
      clients.partition == Partition::natural
          ? ""
          : ", dealt to " + count_of(clients.count > 0 ? clients.count : subjects.size(), "client");
  return fmt::format("{}, {}, {}; {}{}{}.",
                     count_of(subjects.size(), cohort.synthetic ? "synthetic subject" : "subject"),
                     count_of(rows, "labelled row"),
                     count_of(cohort.schema.columns.size(), "feature"), describe_split(study.split),
                     sample, dealt);
}

void note_leaks(const Study& study, const Cohort& cohort, std::vector<std::string>& notes) {
  if (study.split.kind == SplitKind::random &&
      std::ranges::any_of(cohort.subjects, has_overlapping_rows, &Subject::rows)) {
    notes.emplace_back(
        "The random split puts overlapping windows in both training and test, so these scores are "
        "too high. Use split.kind = \"blocked\".");
  }
}

}  // namespace

Outcome run_experiment(const Study& study, const Cohort& cohort, ThreadPool& pool,
                       Progress& progress) {
  Outcome outcome{.results = {.title = study.title,
                              .description = describe_study(study, cohort),
                              .synthetic = cohort.synthetic,
                              .classes = cohort.schema.classes}};
  note_leaks(study, cohort, outcome.results.notes);
  const std::vector<Fold> folds = folds_of(study.split, subject_names(study, cohort));

  std::vector<FoldJob> jobs;
  for (const std::string& method : methods_to_run(study, outcome.results.notes)) {
    for (const Fold& fold : folds) {
      jobs.push_back({.study = study,
                      .cohort = cohort,
                      .method = method,
                      .fold = fold,
                      .is_last_fold = &fold == &folds.back(),
                      .on_round = [&] { progress.advance(); }});
    }
  }
  progress.start("training", jobs.size() * study.rounds * (study.privacy.audit ? 2 : 1));
  std::vector<FoldOutcome> fold_outcomes(jobs.size());
  pool.for_each(jobs.size(), [&](std::size_t i) { fold_outcomes[i] = run_fold(jobs[i], pool); });

  PrivacyResults privacy(study);
  for (std::size_t first = 0; first < jobs.size(); first += folds.size()) {
    const std::size_t earlier = outcome.results.methods.size();
    tally(jobs[first].method, std::span(fold_outcomes).subspan(first, folds.size()), outcome);
    privacy.add(std::span(jobs).subspan(first, folds.size()),
                std::span(outcome.results.methods).subspan(earlier), pool);
  }
  progress.finish();
  privacy.finish(outcome.results);
  const std::vector<FoldClient> clients = fold_clients(study, cohort, folds.front());
  report_groups_found(clients, study.simulation.clients, outcome.results);
  outcome.results.sections.push_back(
      differences_section(clients, outcome.results, study.simulation.clients));
  report_virtual_clock(study.simulation.system, outcome.results);
  return outcome;
}

void add_tables(Outcome& outcome) {
  outcome.files["results.csv"] = results_csv(outcome.results);
  outcome.files["subjects.csv"] = subjects_csv(outcome.results);
  outcome.files["history.csv"] = history_csv(outcome.results);
  outcome.files["report.html"] = report_html(outcome.results);
}

}  // namespace vagus
