#include <memory>

#include "common/cli/configs.hpp"
#include "common/core/error.hpp"
#include "common/core/log.hpp"
#include "common/core/text.hpp"
#include "common/study/deployable.hpp"
#include "common/study/study_file.hpp"
#include "server/runtime/commands.hpp"
#include "server/runtime/service.hpp"

namespace vagus {
namespace {

struct ServeCall {
  std::string study_path;
  std::vector<std::string> overrides;
  std::string listen = "127.0.0.1:7443";
  std::string status;
  int max_frame_mb = default_frame_mb;
  int max_connections = static_cast<int>(NetworkLimits().connections);
  ServiceOptions options;
};

void run_serve(const ServeCall& call) {
  ServiceOptions options = call.options;
  options.listen = parse_address(call.listen, "--listen");
  if (!call.status.empty()) options.status = parse_address(call.status, "--status");
  options.limits.frame = frame_limits(call.max_frame_mb);
  if (call.max_connections < 1) {
    refuse("--max-connections is {}. Expected 1 or more.", call.max_connections);
  }
  options.limits.connections = call.max_connections;
  if (const double limit_s = options.limits.handshake_s; !(limit_s > 0) || limit_s > 3600) {
    refuse("--handshake-seconds is {}. Expected more than 0, and up to 3600.", limit_s);
  }

  const Study study = read_study(find_study(call.study_path), call.overrides);
  check_deployable(study, call.study_path);
  log_timestamps();
  serve(study, options);
}

}  // namespace

Command serve_command() {
  const auto call = std::make_shared<ServeCall>();
  return {
      "serve",
      "Run a study with the enrolled clients, or resume it",
      {{"--state", &call->options.folder, "The server's state folder", true},
       {"STUDY", &call->study_path,
        "A study file, or the name of one that comes with Vagus, such as federation", true},
       {"--set", &call->overrides, "Change a setting, such as train.rounds=20; may be repeated"},
       {"--listen", &call->listen, "Where to listen for clients"},
       {"--status", &call->status,
        "Serve the status page, /metrics and /healthz here, with no login"},
       {"--keep-serving", &call->options.keep_serving,
        "Stay up after the finish, for the status page and for clients that were away"},
       {"--max-frame-mb", &call->max_frame_mb, "The largest update to accept, in MiB"},
       {"--max-connections", &call->max_connections, "How many connections may be open at once"},
       {"--handshake-seconds", &call->options.limits.handshake_s,
        "How long a connection may take to prove who it is"}},
      [call] { run_serve(*call); }};
}

}  // namespace vagus
