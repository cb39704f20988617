#pragma once

#include "common/study/settings.hpp"

namespace vagus {

/// The study file's keys that only a deployment reads: whom a server waits for, and how long.
struct RuntimeOptions {
  int clients = 0;  ///< how many must be ready before the first step; 0 means everyone invited
  int quorum = 1;   ///< a step never closes with fewer updates than this
  double deadline_s = 300;  ///< a step that has its quorum closes this long after it opened
  double heartbeat_s = 10;  ///< a connection that stays silent for six of these is dropped
};

Settings runtime_settings(RuntimeOptions& options);

}  // namespace vagus
