#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "common/model/model.hpp"

namespace vagus {

/// A part of a model that answers from one row alone: the mean of some MLP towers.
struct RowNetwork {
  std::string name;
  std::string weights;  ///< a key of Model::weights
  std::vector<std::size_t> towers;
};

/// The network of this name: "local", "global" (also called "mutual"), or a branch of a fused
/// model. With no name, the one that predicts.
///
/// Refuses what is not an MLP, and what depends on earlier windows: personal calibration, and a
/// fused model as a whole. Messages start with `origin`.
RowNetwork choose_network(const Model& model, const std::string& name, const std::string& origin);

}  // namespace vagus
