#include "sim/sweep/estimates.hpp"

#include <algorithm>

#include "common/core/random.hpp"

namespace vagus {
namespace {

constexpr std::size_t resamples = 2000;

/// One method's results under one seed, with subjects by number.
using NumberedResults = std::vector<std::pair<std::size_t, const Confusion*>>;

/// What is known of one method. Draw 0 is the data itself, and the others are resamples.
struct MethodDraws {
  std::string method;
  std::vector<const MethodRecord*> records;
  std::vector<NumberedResults> seeds;
  std::array<std::vector<double>, reported_metrics.size()> draws;
};

Scores weighted_scores(const NumberedResults& results, std::span<const std::uint64_t> copies) {
  Confusion pooled(results.empty() ? 0 : results[0].second->classes);
  for (const auto& [subject, confusion] : results) {
    for (std::size_t i = 0; i < confusion->counts.size(); ++i) {
      pooled.counts.at(i) += copies[subject] * confusion->counts[i];
    }
  }
  return score(pooled);
}

void add_draw(MethodDraws& method, std::span<const std::uint64_t> copies) {
  std::array<std::vector<double>, reported_metrics.size()> by_seed;
  for (const NumberedResults& seed : method.seeds) {
    const Scores scores = weighted_scores(seed, copies);
    for (std::size_t k = 0; k < by_seed.size(); ++k) {
      by_seed[k].push_back(scores.*reported_metrics[k].field);
    }
  }
  for (std::size_t k = 0; k < by_seed.size(); ++k)
    method.draws[k].push_back(finite_mean(by_seed[k]));
}

Interval estimate_from(std::vector<double> draws) {
  Interval estimate{.value = draws[0]};
  draws.erase(draws.begin());
  std::erase_if(draws, [](double draw) { return std::isnan(draw); });
  if (draws.empty()) return estimate;
  std::ranges::sort(draws);
  estimate.low = draws[draws.size() / 40];
  estimate.high = draws[draws.size() - 1 - draws.size() / 40];
  return estimate;
}

/// A figure that any seed lacks is NaN: a target that one seed missed was not reached.
std::vector<std::pair<std::string, double>> mean_figures(const MethodDraws& method) {
  std::vector<std::pair<std::string, double>> means = method.records[0]->figures;
  for (auto& [name, mean] : means) {
    mean = 0;
    for (const MethodRecord* record : method.records) {
      const auto found =
          std::ranges::find(record->figures, name, [](auto& one) { return one.first; });
      mean += found == record->figures.end() ? NAN : found->second;
    }
    mean /= static_cast<double>(method.records.size());
  }
  return means;
}

std::vector<MethodDraws> gather_methods(std::span<const RunRecord> seeds,
                                        std::map<std::string, std::size_t>& subjects) {
  std::vector<MethodDraws> methods;
  for (const RunRecord& run : seeds) {
    for (const MethodRecord& record : run.methods) {
      auto method = std::ranges::find(methods, record.method, &MethodDraws::method);
      if (method == methods.end()) method = methods.insert(method, {record.method});
      method->records.push_back(&record);
      NumberedResults& results = method->seeds.emplace_back();
      for (const auto& [name, confusion] : record.subjects) {
        if (confusion.total() == 0) continue;
        results.emplace_back(subjects.emplace(name, subjects.size()).first->second, &confusion);
      }
    }
  }
  return methods;
}

}  // namespace

std::vector<MethodEstimate> estimate_methods(std::span<const RunRecord> seeds,
                                             const std::string& baseline) {
  std::map<std::string, std::size_t> subjects;
  std::vector<MethodDraws> methods = gather_methods(seeds, subjects);
  const std::vector<std::uint64_t> everyone_once(subjects.size(), 1);
  std::vector<std::uint64_t> copies = everyone_once;
  RandomStream random(0, "bootstrap");
  for (std::size_t draw = 0; draw <= (subjects.size() > 1 ? resamples : 0); ++draw) {
    for (MethodDraws& method : methods) add_draw(method, copies);
    std::ranges::fill(copies, 0);
    for (std::size_t i = 0; i < copies.size(); ++i) ++copies[random.below(copies.size())];
  }

  auto reference = std::ranges::find(methods, baseline, &MethodDraws::method);
  if (reference == methods.end()) reference = methods.begin();
  std::vector<MethodEstimate> estimates;
  for (const MethodDraws& method : methods) {
    MethodEstimate& estimate = estimates.emplace_back(MethodEstimate{
        .method = method.method, .baseline = reference->method, .figures = mean_figures(method)});
    std::ranges::transform(method.draws, estimate.scores.begin(), estimate_from);

    std::vector<double> gains = method.draws.back();
    for (std::size_t i = 0; i < gains.size(); ++i) gains[i] -= reference->draws.back()[i];
    estimate.mcc_gain = estimate_from(std::move(gains));

    std::vector<double> by_seed;
    for (const NumberedResults& seed : method.seeds) {
      by_seed.push_back(weighted_scores(seed, everyone_once).mcc);
    }
    estimate.mcc_sd_seeds = finite_sd(by_seed);
  }
  return estimates;
}

}  // namespace vagus
