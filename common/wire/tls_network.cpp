#include "common/wire/tls_network.hpp"

#include <csignal>
#include <list>

#include <asio/executor_work_guard.hpp>
#include <asio/signal_set.hpp>
#include <sys/resource.h>

#include "common/wire/tls_link.hpp"

namespace vagus {
namespace {

using Tcp = asio::ip::tcp;

/// Raises the limit on open files as far as allowed. Returns how many connections fit under it,
/// with room left for checkpoints and the status page.
std::size_t connections_possible() {
  constexpr rlim_t reserved = 64;
  rlimit files{};
  ::getrlimit(RLIMIT_NOFILE, &files);
  const rlimit raised{files.rlim_max, files.rlim_max};
  if (::setrlimit(RLIMIT_NOFILE, &raised) == 0) files = raised;
  return std::max(files.rlim_cur, reserved + 1) - reserved;
}

Address address_of(const Tcp::endpoint& endpoint) {
  return {endpoint.address().to_string(), endpoint.port()};
}

}  // namespace

class TlsNetwork::Loop {
 public:
  explicit Loop(const NetworkLimits& limits) : pool{.limits = limits} {}

  Address listen(const Address& address, std::function<TlsContext()> tls, LinkHandler& handler) {
    try {
      const auto found = Tcp::resolver(io).resolve(address.host, std::to_string(address.port));
      acceptor_ = Tcp::acceptor(io, found.begin()->endpoint());
    } catch (const std::system_error& error) {
      fail("Cannot listen on {}: {}.", to_string(address), error.code().message());
    }
    pool.limits.connections = std::min(pool.limits.connections, connections_possible());
    tls_ = std::move(tls);
    handler_ = &handler;
    accept();
    return address_of(acceptor_.local_endpoint());
  }

  void every(double interval_s, std::function<void()> action) {
    repeat(timers_.emplace_back(io), interval_s, std::move(action));
  }

  void on_termination(std::function<void()> action) {
    signals_.emplace(io, SIGTERM, SIGINT);
    signals_->async_wait([action = std::move(action)](std::error_code error, int /*signal*/) {
      if (!error) action();
    });
  }

  LinkPool pool;
  asio::io_context io{1};

 private:
  static void repeat(asio::steady_timer& timer, double interval_s, std::function<void()> action) {
    timer.expires_after(to_duration(interval_s));
    timer.async_wait([&timer, interval_s, action = std::move(action)](std::error_code error) {
      if (error) return;
      action();
      repeat(timer, interval_s, action);
    });
  }

  void accept() {
    acceptor_.async_accept(caller_, [this](std::error_code error, Tcp::socket socket) {
      if (!error) {
        if (make_room()) {
          std::make_shared<TlsLink>(io, pool, tls_(), *handler_)
              ->accept(std::move(socket), to_string(address_of(caller_)));
        }
        return accept();
      }
      pause_.expires_after(to_duration(0.1));  // out of descriptors or memory, perhaps
      pause_.async_wait([this](std::error_code /*error*/) { accept(); });
    });
  }

  bool make_room() {
    if (pool.traffic.connections < pool.limits.connections) return true;
    if (pool.strangers.empty()) return false;
    pool.strangers.begin()->second.lock()->drop(
        {Closure::Cause::handshake, "displaced at the limit on connections"});
    return true;
  }

  Tcp::acceptor acceptor_{io};
  Tcp::endpoint caller_;
  asio::steady_timer pause_{io};
  std::function<TlsContext()> tls_;
  LinkHandler* handler_ = nullptr;
  std::list<asio::steady_timer> timers_;
  std::optional<asio::signal_set> signals_;
};

TlsNetwork::TlsNetwork(const NetworkLimits& limits) : loop_(std::make_unique<Loop>(limits)) {}
TlsNetwork::~TlsNetwork() = default;

Address TlsNetwork::listen(const Address& address, std::function<TlsContext()> tls,
                           LinkHandler& handler) {
  return loop_->listen(address, std::move(tls), handler);
}

void TlsNetwork::connect(const Address& address, const TlsContext& tls, LinkHandler& handler) {
  std::make_shared<TlsLink>(loop_->io, loop_->pool, tls, handler)->dial(address);
}

void TlsNetwork::post(std::function<void()> action) { asio::post(loop_->io, std::move(action)); }

void TlsNetwork::every(double interval_s, std::function<void()> action) {
  loop_->every(interval_s, std::move(action));
}

void TlsNetwork::on_termination(std::function<void()> action) {
  loop_->on_termination(std::move(action));
}

void TlsNetwork::run() {
  const auto keep_running = asio::make_work_guard(loop_->io);
  loop_->io.run();
}

void TlsNetwork::stop() { loop_->io.stop(); }

const Traffic& TlsNetwork::traffic() const { return loop_->pool.traffic; }

}  // namespace vagus
