#pragma once

#include <cstddef>
#include <optional>
#include <span>
#include <vector>

#include "client/inference/timeline.hpp"
#include "common/learn/classical/classifier.hpp"

namespace vagus {

/// The `keep` branches of least mean cross-entropy over the labelled windows, ascending. Here and
/// below, a probability under 1e-7 counts as 1e-7, and the first branch wins a tie.
std::vector<std::size_t> least_loss_branches(const Timeline& timeline, std::size_t keep);

/// The branch of least cross-entropy. None if the window has no label or no branch could run.
std::optional<std::size_t> gating_label(const Opinions& window);

/// A decision tree from the windows' contexts to their gating labels. None if they have none.
/// `max_depth` may be 0, for no limit.
std::optional<Classifier> train_gate(std::span<const Timeline* const> timelines, int max_depth,
                                     RandomStream random);

/// Sets each window's preference to the tree's answer.
void consult_gate(const Classifier& tree, Timeline& timeline);

}  // namespace vagus
