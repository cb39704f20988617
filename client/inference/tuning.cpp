#include "client/inference/tuning.hpp"

#include <algorithm>
#include <cmath>
#include <initializer_list>
#include <utility>

#include "common/learn/metrics.hpp"

namespace vagus {
namespace {

/// The mean of after - before, less its standard error.
double assured_gain(std::span<const double> before, std::span<const double> after) {
  const auto count = static_cast<double>(before.size());
  double mean = 0;
  for (std::size_t i = 0; i < before.size(); ++i) mean += (after[i] - before[i]) / count;
  double squares = 0;
  for (std::size_t i = 0; i < before.size(); ++i) {
    squares += (after[i] - before[i] - mean) * (after[i] - before[i] - mean);
  }
  return mean - std::sqrt(squares / std::max(count - 1, 1.0) / count);
}

/// The best settings so far.
class Search {
 public:
  Search(std::span<const Timeline> parts, Fusion start, std::size_t classes, double margin_rows)
      : classes_(classes), margin_rows_(margin_rows), best_(std::move(start)) {
    for (const Timeline& part : parts) {
      const auto labelled =
          std::ssize(part) - std::ranges::count(part, unlabelled, &Opinions::label);
      if (labelled > 0) parts_.push_back(&part);
      labelled_ += static_cast<double>(labelled);
    }
    best_merits_ = merits_of(best_);
  }

  void vary(std::initializer_list<double> values, const std::function<void(Fusion&, double)>& set) {
    for (const double value : values) {
      Fusion candidate = best_;
      set(candidate, value);
      if (candidate == best_) continue;
      std::vector<double> merits = merits_of(candidate);
      if (assured_gain(best_merits_, merits) * labelled_ > margin_rows_) {
        best_ = std::move(candidate);
        best_merits_ = std::move(merits);
      }
    }
  }

  const Fusion& best() const { return best_; }

 private:
  std::vector<double> merits_of(const Fusion& fusion) const {
    std::vector<double> merits;
    for (const Timeline* part : parts_) merits.push_back(merit(*part, fusion, classes_));
    return merits;
  }

  std::vector<const Timeline*> parts_;
  std::size_t classes_;
  double margin_rows_;
  double labelled_ = 0;
  Fusion best_;
  std::vector<double> best_merits_;
};

void vary_each_setting(Search& search, std::size_t classes) {
  // A smaller q would take several minutes to follow a change.
  for (const auto form : {MeasurementNoise::confidence, MeasurementNoise::constant}) {
    search.vary({1e-4, 5e-4, 2e-3, 1e-2}, [&](Fusion& fusion, double q) {
      fusion.kalman.q = q;
      fusion.kalman.r_form = form;
    });
  }
  for (std::size_t c = 1; c < classes; ++c) {
    search.vary({0.5, 0.7, 1, 1.4, 2},
                [&](Fusion& fusion, double gamma) { fusion.kalman.gamma[c] = gamma; });
  }
  search.vary({0, 0.5, 0.6, 0.7},
              [](Fusion& fusion, double epsilon) { fusion.kalman.epsilon = epsilon; });
  search.vary({1, 0.6, 0.4, 0.2, 0.1, 0},
              [](Fusion& fusion, double delta) { fusion.delta = delta; });
}

}  // namespace

double merit(const Timeline& timeline, const Fusion& fusion, std::size_t classes) {
  Confusion confusion(classes);
  double changes = 0;
  double branch_share = 0;
  std::size_t previous = 0;
  const auto count = [&](const Opinions& window, const Estimate& estimate) {
    const std::size_t predicted = most_probable(estimate.probabilities);
    const bool changed = std::exchange(previous, predicted) != predicted && !window.fresh;
    if (window.label == unlabelled) return;
    confusion.add(window.label, predicted);
    changes += changed ? 1 : 0;
    branch_share +=
        static_cast<double>(estimate.branches.size()) / static_cast<double>(window.answers.size());
  };
  replay(timeline, fusion, classes, count);
  const Scores scores = score(confusion);
  return (scores.accuracy + scores.macro_f1) / 2 -
         (0.1 * changes + 0.002 * branch_share) / static_cast<double>(confusion.total());
}

Fusion tune_fusion(std::span<const Timeline> parts, Fusion fusion, std::size_t classes,
                   double margin_rows) {
  fusion.kalman.gamma.resize(classes, 1);
  Search search(parts, fusion, classes, margin_rows);
  vary_each_setting(search, classes);
  if (search.best() != fusion) vary_each_setting(search, classes);
  return search.best();
}

}  // namespace vagus
