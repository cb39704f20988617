#pragma once

#include <optional>
#include <string>

#include "common/study/study.hpp"
#include "common/wire/tls_network.hpp"

namespace vagus {

struct ServiceOptions {
  std::string folder;
  Address listen;
  std::optional<Address> status;
  NetworkLimits limits;
  bool keep_serving = false;  ///< after the finish, until a signal
};

/// Serves the study, from its checkpoint if there is one, until it is over or SIGTERM comes.
void serve(const Study& study, const ServiceOptions& options);

}  // namespace vagus
