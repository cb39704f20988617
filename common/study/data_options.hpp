#pragma once

#include <string>

#include "common/features/extractor.hpp"
#include "common/study/settings.hpp"

namespace vagus {

/// The study file's [data] section: how files become rows.
struct DataOptions {
  std::string path;  ///< a study folder or a feature table; `--data` overrides it
  /// Empty groups mean "hrv" for recordings, and every column for a feature table.
  FeatureRecipe recipe{.groups = {}};
  std::string positive;  ///< two classes: `other`, then this label. Empty: one class per label.
};

Settings data_settings(DataOptions& options);

}  // namespace vagus
