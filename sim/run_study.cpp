#include "sim/run_study.hpp"

#include <filesystem>

#include "client/rows.hpp"
#include "common/core/error.hpp"
#include "common/core/log.hpp"
#include "common/core/version.hpp"
#include "common/report/report.hpp"
#include "common/report/tables.hpp"
#include "common/study/study_file.hpp"
#include "sim/experiment.hpp"
#include "sim/output_folder.hpp"
#include "sim/synth/synth.hpp"

namespace vagus {
namespace {

Cohort load_study_data(Study study, const OutputFolder& folder, ThreadPool& pool) {
  if (study.data.path == synthetic_path) {
    study.data.path = folder.scratch() + "/synthetic";
    write_synthetic_study({.out = study.data.path,
                           .subjects = study.synthetic.subjects,
                           .seed = study.synthetic.seed,
                           .minutes = study.synthetic.minutes});
  }
  return load_rows(study, pool);
}

/// Records the inputs in the study, and notes if they are not those that it recorded before.
void record_provenance(Study& study, Cohort& cohort) {
  Provenance now{.version = std::string(version())};
  for (const InputFile& input : cohort.inputs) now.input_sha256[input.name] = input.sha256;
  if (!study.provenance.version.empty() && study.provenance.input_sha256 != now.input_sha256) {
    cohort.notes.emplace_back("The data differs from the data that this study file was run on.");
  }
  study.provenance = std::move(now);
  study.data.recipe.groups =
      cohort.recipe.groups.empty() ? study.data.recipe.groups : cohort.recipe.groups;
}

}  // namespace

std::string run_study(Study study, const std::string& out, ThreadPool& pool) {
  if (study.data.path.empty()) {
    refuse(
        "the study names no data. Add --data with a study folder or a feature table, or "
        "--data synthetic to try it on generated people.");
  }
  const OutputFolder folder(out);
  Cohort cohort = load_study_data(study, folder, pool);
  record_provenance(study, cohort);
  if (study.data.path != synthetic_path) {
    study.data.path = std::filesystem::absolute(study.data.path).lexically_normal();
  }
  for (const std::string& note : cohort.notes) log_warning("{}", note);

  Progress progress;
  auto [results, files] = run_experiment(study, cohort, pool, progress);
  for (const std::string& note : results.notes) log_warning("{}", note);
  results.notes.insert(results.notes.end(), cohort.notes.begin(), cohort.notes.end());
  results.study_toml = to_toml(study);

  files["results.csv"] = results_csv(results);
  files["subjects.csv"] = subjects_csv(results);
  files["history.csv"] = history_csv(results);
  files["report.html"] = report_html(results);
  files["study.toml"] = output_marker + results.study_toml;
  folder.publish(files);
  return results_table(results);
}

}  // namespace vagus
