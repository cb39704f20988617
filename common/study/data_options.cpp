#include "common/study/data_options.hpp"

namespace vagus {

Settings data_settings(DataOptions& options) {
  return {
      {"data.path", &options.path},
      {"data.features", &options.recipe.groups},
      {"data.window_s", &options.recipe.window_s, {1, 86400}},
      {"data.step_s", &options.recipe.step_s, {0.01, 86400}},
      {"data.positive", &options.positive},
  };
}

}  // namespace vagus
