#include <memory>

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

  const Study study = read_study(call.study_path, call.overrides);
  check_deployable(study, call.study_path);
  log_timestamps();
  serve(study, options);
}

}  // namespace

Command serve_command() {
  const auto call = std::make_shared<ServeCall>();
  return {"serve",
          "Run a study with the enrolled clients, or resume it",
          {{"--state", &call->options.folder, "The server's state folder", true},
           {"STUDY", &call->study_path, "The study file", true},
           {"--set", &call->overrides, "KEY=VALUE: override a key of the study file"},
           {"--listen", &call->listen, "HOST:PORT for clients (default 127.0.0.1:7443)"},
           {"--status", &call->status, "HOST:PORT for the status page, /metrics and /healthz"},
           {"--keep-serving", &call->options.keep_serving,
            "Stay up after the finish, for the status page and for clients that were away"},
           {"--max-frame-mb", &call->max_frame_mb, "The largest update, in MiB (default 64)"},
           {"--max-connections", &call->max_connections, "Open at one time (default 2048)"},
           {"--handshake-seconds", &call->options.limits.handshake_s,
            "How long a connection may take to prove who it is (default 10)"}},
          [call] { run_serve(*call); }};
}

}  // namespace vagus
