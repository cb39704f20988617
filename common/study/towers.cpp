#include "common/study/towers.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "common/core/error.hpp"
#include "common/core/text.hpp"
#include "common/features/extractor.hpp"
#include "common/learn/layers/detectors.hpp"

namespace vagus {
namespace {

/// The feature group of a column. In a table of the user's own, what comes before its first "_".
std::string group_of_column(const std::string& column) {
  static const std::vector<std::string> known = feature_group_names();
  for (const std::string& group : known) {
    if (covers_column(group, column)) return group;
  }
  return column.substr(0, column.find('_'));
}

/// In order of name, so that the order of data.features does not change the network.
using GroupColumns = std::map<std::string, std::vector<std::size_t>>;

void add_tower_input(Tower& tower, MapShape shape, std::span<const std::size_t> columns) {
  tower.inputs.push_back(shape);
  tower.columns.insert(tower.columns.end(), columns.begin(), columns.end());
}

void add_hybrid_inputs(Tower& tower, GroupColumns groups) {
  // Beside pulse, a group named wave is a table's own.
  const std::string segment = groups.contains("pulse") ? "pulse" : "wave";
  if (groups[segment].size() != hybrid_segment.size()) {
    refuse(
        "hybrid-cnn reads the {} samples of the feature group wave or pulse, and is given {}. Put "
        "\"pulse\" in data.features, or \"wave\" to keep its amplitude, and in its branch if it "
        "has one; leave data.summarise off.",
        hybrid_segment.size(), groups[segment].size());
  }
  add_tower_input(tower, hybrid_segment, groups.extract(segment).mapped());
  std::vector<std::size_t> features;
  for (const auto& [name, columns] : groups) {
    features.insert(features.end(), columns.begin(), columns.end());
  }
  if (!features.empty()) add_tower_input(tower, {.channels = features.size()}, features);
}

void add_map_inputs(Tower& tower, const GroupColumns& groups) {
  const std::map<std::string, MapShape> maps{
      {"heartbands", {3, 17}}, {"edabands", {5, 8}}, {"heartdct", {16, 16}}, {"edadct", {4, 5}}};
  for (const auto& [name, columns] : groups) {
    if (!maps.contains(name) || maps.at(name).size() != columns.size()) {
      refuse(
          "hierarchical-cnn cannot read the {} of \"{}\" as a map. It reads the whole feature "
          "groups heartbands, edabands, heartdct and edadct: choose from them in data.features.",
          count_of(columns.size(), "column"), printable(name));
    }
    add_tower_input(tower, maps.at(name), columns);
  }
}

Tower tower_of(const NetworkBranch& branch, const Schema& schema) {
  const std::vector<std::size_t> columns = columns_of(branch.groups, schema.columns);
  Tower tower{.name = join(branch.groups, "+"), .kind = branch.kind};
  if (branch.kind == NetworkKind::mlp) {
    tower.columns = columns;
    return tower;
  }
  GroupColumns groups;
  for (const std::size_t j : columns) groups[group_of_column(schema.columns[j])].push_back(j);
  if (branch.kind == NetworkKind::hybrid_cnn) {
    add_hybrid_inputs(tower, std::move(groups));
  } else if (branch.kind == NetworkKind::hierarchical_cnn) {
    add_map_inputs(tower, groups);
  } else {
    for (const auto& [name, own] : groups) add_tower_input(tower, {.channels = own.size()}, own);
  }
  return tower;
}

bool has_measured_value(const Dataset& rows, std::span<const std::size_t> columns) {
  for (std::size_t i = 0; i < rows.size(); ++i) {
    const auto is_measured = [&](std::size_t j) { return std::isfinite(rows.row(i)[j]); };
    if (std::ranges::any_of(columns, is_measured)) return true;
  }
  return false;
}

}  // namespace

std::vector<NetworkBranch> networks_of(const Study& study) {
  const NetworkKind usual = network_kind_named(study.model.kind).value_or(NetworkKind::mlp);
  if (!fusion_enabled(study.fusion)) return {{{"all"}, usual}};
  std::vector<NetworkBranch> networks;
  for (const BranchSpec& spec : parse_branches(study.fusion)) {
    if (!spec.classifier) networks.push_back({spec.groups, spec.network.value_or(usual)});
  }
  return networks;
}

std::vector<Tower> towers_of(const Study& study, const Schema& schema) {
  std::vector<Tower> towers;
  for (const NetworkBranch& branch : networks_of(study)) towers.push_back(tower_of(branch, schema));
  return towers;
}

void check_inputs_measured(const Study& study, const Cohort& cohort) {
  const auto has_rows = [](const Subject& subject) { return !subject.rows.empty(); };
  if (std::ranges::none_of(cohort.subjects, has_rows)) return;
  for (const NetworkBranch& branch : networks_of(study)) {
    if (branch.kind == NetworkKind::mlp) continue;
    const Tower tower = tower_of(branch, cohort.schema);
    std::span<const std::size_t> rest = tower.columns;
    for (const MapShape& input : tower.inputs) {
      const auto has_input = [&](const Subject& subject) {
        return has_measured_value(subject.rows, rest.first(input.size()));
      };
      if (std::ranges::none_of(cohort.subjects, has_input)) {
        refuse(
            "{}: {} reads the features \"{}\", and no window has any: their sensor is missing or "
            "unusable. Use recordings that have it, or take them out of data.features.",
            study.data.path, name_of(branch.kind),
            printable(group_of_column(cohort.schema.columns[rest[0]])));
      }
      rest = rest.subspan(input.size());
    }
  }
}

}  // namespace vagus
