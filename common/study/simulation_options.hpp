#pragma once

#include <optional>
#include <string>
#include <vector>

#include "common/study/settings.hpp"

// The sections of the study file that only the simulator can honour.

namespace vagus {

enum class Partition {
  natural,        ///< one subject for each client
  iid,            ///< everyone's rows, dealt evenly
  label_skew,     ///< each class is dealt in Dirichlet shares of its own
  quantity_skew,  ///< all classes are dealt in the same Dirichlet shares
};

/// [clients]: how the clients differ in their data.
struct ClientOptions {
  Partition partition = Partition::natural;
  int count = 0;               ///< 0: as many as there are subjects
  double concentration = 0.5;  ///< of the Dirichlet shares; less is more skewed
  double feature_shift = 0;    ///< in standard deviations of a feature
  double label_noise = 0;      ///< the mean share of wrong training and validation labels
  int groups = 1;              ///< hidden groups, whose features respond in different directions
  double missing_sensors = 0;  ///< the chance that a client lacks each feature group

  bool operator==(const ClientOptions&) const = default;
};

/// [system]: how the devices differ, on a virtual clock.
struct SystemOptions {
  double dropout = 0;           ///< the chance that an invited client vanishes for the round
  double rows_per_s = 200;      ///< the median device's training speed, for one model
  double speed_spread = 0;      ///< the standard deviation of its logarithm over devices
  double kilobits_per_s = 500;  ///< the median link, each way
  double bandwidth_spread = 0;
  double deadline_s = 0;      ///< 0: wait for all that have not dropped out
  bool partial_work = false;  ///< a slow device runs the epochs that fit, rather than missing out
  std::optional<double> target_accuracy;  ///< report the time and bytes to reach it

  bool operator==(const SystemOptions&) const = default;
};

struct SweepAxis {
  std::string key;
  std::vector<std::string> values;  ///< as TOML
};

/// [sweep]: the study is run at every combination of the axes' values, with every seed.
struct SweepOptions {
  int seeds = 1;         ///< seed, seed + 1, ...
  std::string baseline;  ///< the method that others are compared with; empty: the first
  std::vector<SweepAxis> axes;

  bool enabled() const { return seeds > 1 || !axes.empty(); }
};

struct SimulationOptions {
  ClientOptions clients;
  SystemOptions system;
  SweepOptions sweep;
};

/// All but the sweep's axes, whose keys are those of other settings.
Settings simulation_settings(SimulationOptions& options);

}  // namespace vagus
