#pragma once

#include <string>
#include <vector>

#include "common/study/study.hpp"

namespace vagus {

/// The runs of a sweep: every combination of the axes' values, times the seeds. Run number
/// point * seeds + s has the s-th seed, and points count with the last axis fastest.
class SweepGrid {
 public:
  static constexpr std::size_t max_runs = 100'000;

  /// Refuses a sweep of more than max_runs.
  explicit SweepGrid(const Study& study);

  const std::vector<SweepAxis>& axes() const { return axes_; }
  std::size_t seeds() const { return seeds_; }
  std::size_t points() const { return points_; }
  std::size_t runs() const { return points_ * seeds_; }

  /// Which of an axis's values a point has.
  std::size_t position(std::size_t point, std::size_t axis) const;

  /// A value for people: as in the study file, without the quotes around a text.
  std::string label(std::size_t axis, std::size_t position) const;
  std::vector<std::string> labels(std::size_t point) const;

  /// The ordinary study that one run is.
  Study study_of(std::size_t run) const;

 private:
  std::vector<SweepAxis> axes_;
  std::size_t seeds_;
  std::size_t points_ = 1;
  std::string base_toml_;
};

}  // namespace vagus
