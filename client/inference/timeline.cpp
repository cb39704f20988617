#include "client/inference/timeline.hpp"

#include "client/inference/branch_runner.hpp"

namespace vagus {

bool is_interruption(const FeatureRecipe& recipe, double earlier_s, double later_s) {
  return !recipe.groups.empty() && later_s - earlier_s > 2 * recipe.window_s + recipe.step_s;
}

Timeline timeline_of(const Model& model, const Dataset& rows) {
  const auto copy = [](std::span<const float> values) {
    return std::vector(values.begin(), values.end());
  };
  BranchRunner runner(model);
  Timeline timeline(rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    Opinions& window = timeline[i];
    window.label = rows.labels[i];
    window.fresh = i == 0;
    window.context = copy(runner.context(rows.row(i)));
    window.preference = copy(runner.preference(rows.row(i)));
    for (std::size_t branch = 0; branch < runner.size(); ++branch) {
      window.answers.push_back(copy(runner.run(branch, rows.row(i))));
    }
  }
  return timeline;
}

Timeline whole_timeline_of(const Model& model, const Dataset& rows) {
  Timeline timeline = timeline_of(model, rows);
  for (std::size_t i = 1; i < rows.size(); ++i) {
    timeline[i].fresh = is_interruption(model.recipe, rows.start_s[i - 1], rows.start_s[i]);
  }
  return timeline;
}

Timeline block_timeline_of(const Model& model, const Dataset& rows,
                           std::span<const std::size_t> chosen) {
  Timeline timeline = timeline_of(model, take_rows(rows, chosen));
  for (std::size_t i = 1; i < chosen.size(); ++i) {
    const double gap_s = rows.start_s[chosen[i]] - rows.start_s[chosen[i - 1]];
    timeline[i].fresh =
        chosen[i] != chosen[i - 1] + 1 || gap_s > rows.window_s + model.recipe.step_s;
  }
  return timeline;
}

void replay(const Timeline& timeline, const Fusion& fusion, std::size_t classes,
            const std::function<void(const Opinions&, const Estimate&)>& visit) {
  Fuser fuser(fusion, classes);
  for (const Opinions& window : timeline) {
    if (window.fresh) fuser = Fuser(fusion, classes);
    const auto recall = [&](std::size_t branch) { return std::span(window.answers[branch]); };
    visit(window, fuser.step(window.preference, recall));
  }
}

}  // namespace vagus
