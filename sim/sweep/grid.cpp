#include "sim/sweep/grid.hpp"

#include "common/core/error.hpp"
#include "common/study/study_file.hpp"

namespace vagus {

SweepGrid::SweepGrid(const Study& study)
    : axes_(study.simulation.sweep.axes), seeds_(study.simulation.sweep.seeds) {
  for (const SweepAxis& axis : axes_) {
    points_ *= axis.values.size();
    if (runs() > max_runs) {
      refuse("the sweep has over {} runs, which is the limit. Use fewer values or seeds.",
             max_runs);
    }
  }
  Study base = study;
  base.simulation.sweep = {};
  base.provenance = {};
  base_toml_ = to_toml(base);
}

std::size_t SweepGrid::position(std::size_t point, std::size_t axis) const {
  for (std::size_t later = axis + 1; later < axes_.size(); ++later) {
    point /= axes_[later].values.size();
  }
  return point % axes_[axis].values.size();
}

std::string SweepGrid::label(std::size_t axis, std::size_t position) const {
  std::string text = axes_[axis].values[position];
  std::erase(text, '"');
  return text;
}

std::vector<std::string> SweepGrid::labels(std::size_t point) const {
  std::vector<std::string> texts;
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    texts.push_back(label(axis, position(point, axis)));
  }
  return texts;
}

Study SweepGrid::study_of(std::size_t run) const {
  std::vector<std::string> overrides;
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    overrides.push_back(axes_[axis].key + "=" + axes_[axis].values[position(run / seeds_, axis)]);
  }
  Study study = parse_study(base_toml_, "a point of the sweep", overrides);
  study.seed += run % seeds_;
  return study;
}

}  // namespace vagus
