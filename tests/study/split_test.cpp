#include "common/study/split.hpp"

#include <algorithm>
#include <cmath>

#include "common/core/random.hpp"
#include "tests/support/test.hpp"

namespace vagus::test {
namespace {

/// Runs of the given labels and lengths, as windows of 60 s.
Dataset timeline(const std::vector<std::pair<int, std::size_t>>& runs, double step_s) {
  Dataset rows{.window_s = 60};
  for (const auto& [label, length] : runs) {
    for (std::size_t i = 0; i < length; ++i)
      rows.add_row({}, label, step_s * static_cast<double>(rows.size()));
  }
  return rows;
}

double least_gap_s(const Dataset& rows, const std::vector<std::size_t>& some,
                   const std::vector<std::size_t>& others) {
  double least = INFINITY;
  for (const std::size_t i : some) {
    for (const std::size_t j : others)
      least = std::min(least, std::abs(rows.start_s[i] - rows.start_s[j]));
  }
  return least;
}

}  // namespace

TEST_CASE("blocked folds test each labelled row once, and no two parts share signal") {
  RandomStream random(1, "timelines");
  for (int trial = 0; trial < 30; ++trial) {
    std::vector<std::pair<int, std::size_t>> runs(1 + random.below(6));
    for (auto& run : runs) run = {static_cast<int>(random.below(4)) - 1, random.below(120)};
    const Dataset rows = timeline(runs, 5);
    const SplitOptions options{.folds = 2 + static_cast<int>(random.below(5))};
    std::vector<int> tested(rows.size());
    for (const Fold& fold : folds_of(options, {})) {
      const RowSplit split = split_rows(options, 1, "s", rows, fold);
      CHECK(least_gap_s(rows, split.train, split.test) >= 60);
      CHECK(least_gap_s(rows, split.validation, split.test) >= 60);
      CHECK(least_gap_s(rows, split.train, split.validation) >= 60);
      for (const std::size_t row : split.test) ++tested[row];
    }
    CHECK(std::ranges::equal(tested, rows.labels,
                             [](int times, int label) { return times == (label != unlabelled); }));
  }
}

TEST_CASE("rows that do not overlap are split 70/10/20") {
  const SplitOptions options{.kind = GENERATE(SplitKind::blocked, SplitKind::random)};
  for (const Fold& fold : folds_of(options, {})) {
    const RowSplit split = split_rows(options, 1, "s", timeline({{0, 60}, {1, 40}}, 60), fold);
    CHECK(split.train.size() == 70);
    CHECK(split.validation.size() == 10);
    CHECK(split.test.size() == 20);
  }
}

TEST_CASE("a sample of training rows keeps each class's share") {
  const Dataset rows = timeline({{0, 300}, {1, 100}}, 60);
  const RowSplit split = split_rows({.train_rows = 28}, 1, "s", rows, {});
  CHECK(split.train.size() == 28);
  CHECK(std::ranges::count(take_rows(rows, split.train).labels, 1) == 7);
  CHECK(split_rows({.train_fraction = 0.2}, 1, "s", rows, {}).train.size() == 80);
}

TEST_CASE("loso tests one subject and trains on the others; none trains on everything") {
  const Dataset rows = timeline({{0, 50}, {unlabelled, 5}, {1, 50}}, 60);
  const SplitOptions loso{.kind = SplitKind::loso};
  const std::vector<Fold> folds = folds_of(loso, std::vector<std::string>{"a", "b"});
  REQUIRE(folds.size() == 2);
  CHECK(split_rows(loso, 1, "b", rows, folds[1]).test.size() == 100);
  CHECK(split_rows(loso, 1, "b", rows, folds[1]).train.empty());
  CHECK(split_rows(loso, 1, "a", rows, folds[1]).test.empty());
  CHECK(split_rows({.kind = SplitKind::none}, 1, "a", rows, {}).train.size() == 100);
}

}  // namespace vagus::test
