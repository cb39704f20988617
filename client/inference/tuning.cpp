#include "client/inference/tuning.hpp"

#include <initializer_list>
#include <utility>

#include "common/learn/metrics.hpp"

namespace vagus {
namespace {

/// The best settings so far.
class Search {
 public:
  Search(std::span<const Timeline> held_out, Fusion start, std::size_t classes)
      : held_out_(held_out),
        classes_(classes),
        best_(std::move(start)),
        best_merit_(merit(held_out, best_, classes)) {}

  void vary(std::initializer_list<double> values, const std::function<void(Fusion&, double)>& set) {
    constexpr double least_gain = 1e-4;
    for (const double value : values) {
      Fusion candidate = best_;
      set(candidate, value);
      if (candidate == best_) continue;
      if (const double got = merit(held_out_, candidate, classes_);
          got > best_merit_ + least_gain) {
        best_ = std::move(candidate);
        best_merit_ = got;
      }
    }
  }

  const Fusion& best() const { return best_; }

 private:
  std::span<const Timeline> held_out_;
  std::size_t classes_;
  Fusion best_;
  double best_merit_;
};

void vary_each_setting(Search& search, std::size_t classes) {
  for (const auto form : {MeasurementNoise::confidence, MeasurementNoise::constant}) {
    search.vary({1e-5, 3e-5, 1e-4, 3e-4, 1e-3, 3e-3, 1e-2}, [&](Fusion& fusion, double q) {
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

double merit(std::span<const Timeline> timelines, const Fusion& fusion, std::size_t classes) {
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
  for (const Timeline& timeline : timelines) replay(timeline, fusion, classes, count);
  const Scores scores = score(confusion);
  return (scores.accuracy + scores.macro_f1) / 2 -
         (0.1 * changes + 0.002 * branch_share) / static_cast<double>(confusion.total());
}

Fusion tune_fusion(std::span<const Timeline> held_out, Fusion fusion, std::size_t classes) {
  fusion.kalman.gamma.resize(classes, 1);
  Search search(held_out, std::move(fusion), classes);
  vary_each_setting(search, classes);
  vary_each_setting(search, classes);
  return search.best();
}

}  // namespace vagus
