#include "sim/fusion/summary.hpp"

#include <algorithm>
#include <cmath>

#include <fmt/core.h>

#include "common/core/text.hpp"

namespace vagus {

FusionSummary summarise_fusion(std::span<const FusionScores* const> scores) {
  FusionSummary summary{.by_delta = std::vector<FusionTally>(swept_deltas.size())};
  auto& methods = summary.methods;
  for (const FusionScores* one : scores) {
    for (const FusionScore& method : one->methods) {
      auto known = std::ranges::find(methods, method.method, [](auto& pair) { return pair.first; });
      if (known == methods.end()) known = methods.insert(known, {method.method, {}});
      known->second += method.tally;
    }
    for (std::size_t i = 0; i < swept_deltas.size(); ++i) summary.by_delta[i] += one->by_delta[i];
    summary.lowest_delta = std::min(summary.lowest_delta, one->delta);
    summary.highest_delta = std::max(summary.highest_delta, one->delta);
  }
  const auto kalman = std::ranges::find(methods, "kalman", [](auto& pair) { return pair.first; });
  std::rotate(kalman, kalman + 1, methods.end());
  return summary;
}

double changes_per_hour(const FusionTally& tally) {
  return tally.followed_s > 0 ? 3600 * static_cast<double>(tally.changes) / tally.followed_s : NAN;
}

double branches_per_window(const FusionTally& tally) {
  return static_cast<double>(tally.branches_run) / static_cast<double>(tally.confusion.total());
}

std::string fusion_csv(const FusionSummary& summary, bool synthetic) {
  std::string csv =
      "method,delta,accuracy,macro_f1,changes_per_hour,branches_per_window,unusable_windows";
  csv += synthetic ? ",data\n" : "\n";
  const auto add_row = [&](const std::string& method, double delta, const FusionTally& tally) {
    const Scores scores = score(tally.confusion);
    csv += fmt::format("{},{},{},{},{},{},{}{}\n", csv_text(method), csv_number(delta),
                       csv_number(scores.accuracy), csv_number(scores.macro_f1),
                       csv_number(changes_per_hour(tally)), csv_number(branches_per_window(tally)),
                       tally.unusable, synthetic ? ",synthetic" : "");
  };
  for (const auto& [method, tally] : summary.methods) add_row(method, NAN, tally);
  for (std::size_t i = 0; i < swept_deltas.size(); ++i) {
    add_row("kalman_at_delta", swept_deltas.at(i), summary.by_delta[i]);
  }
  return csv;
}

}  // namespace vagus
