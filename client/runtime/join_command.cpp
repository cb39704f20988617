#include <chrono>
#include <memory>
#include <thread>

#include "client/runtime/backoff.hpp"
#include "client/runtime/commands.hpp"
#include "client/runtime/device_folder.hpp"
#include "common/core/error.hpp"
#include "common/core/files.hpp"
#include "common/core/log.hpp"
#include "common/wire/connection.hpp"
#include "common/wire/token.hpp"

namespace vagus {
namespace {

struct JoinCall {
  std::string state;
  std::string server;
  std::string token;
  double wait_s = 5;
};

Issued ask_to_join(const Address& server, const Token& token, const Key& key) {
  Connection connection(server, TlsContext::newcomer(token.authority_fingerprint));
  connection.send(Join{token.secret, key.signing_request()});
  Message answer = connection.receive();
  if (auto* issued = std::get_if<Issued>(&answer)) return std::move(*issued);
  fail("{}: the server answered with something other than a certificate.", to_string(server));
}

Issued keep_asking(const Address& server, const Token& token, const Key& key, double wait_s) {
  using Seconds = std::chrono::duration<double>;
  const auto began = std::chrono::steady_clock::now();
  for (Backoff backoff(token.secret);; std::this_thread::sleep_for(Seconds(backoff.next_s(2)))) {
    try {
      return ask_to_join(server, token, key);
    } catch (const ConnectionLost& lost) {
      if (std::chrono::steady_clock::now() - began < Seconds(wait_s)) continue;
      fail("{}. Check the address, and that `vagus-server serve` runs there.", lost.what());
    }
  }
}

void run_join(const JoinCall& call) {
  const Address server = parse_address(call.server, "--server");
  const Token token = Token::parse(call.token == "-" ? read_file("/dev/stdin", 4096) : call.token);
  make_state_folder(call.state);
  const DeviceFolder folder(call.state);
  const Identity identity =
      folder.complete_join(server, keep_asking(server, token, folder.joining_key(), call.wait_s));
  log_info("Joined {} as {}.", to_string(server), identity.certificate.subject());
}

}  // namespace

Command join_command() {
  const auto call = std::make_shared<JoinCall>();
  return {"join",
          "Make this device's key, and have the server certify it",
          {{"--state", &call->state, "This device's state folder", true},
           {"--server", &call->server, "The address of a running server", true},
           {"--token", &call->token,
            "What `vagus-server invite` printed, or - to read it from standard input", true},
           {"--wait-seconds", &call->wait_s, "How long to try to reach the server"}},
          [call] { run_join(*call); }};
}

}  // namespace vagus
