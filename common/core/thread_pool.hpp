#pragma once

#include <cstddef>
#include <functional>
#include <memory>

namespace vagus {

/// Runs loops on a fixed set of threads, the caller's among them.
class ThreadPool {
 public:
  /// Zero means one thread for each core that the process may use.
  explicit ThreadPool(std::size_t threads);
  ~ThreadPool();

  /// Calls body(0) .. body(count - 1) in any order and waits for them. A body may start a loop of
  /// its own, which idle threads then share. If bodies throw, those not yet started are skipped and
  /// the exception of the lowest index is rethrown, as a serial loop would.
  void for_each(std::size_t count, const std::function<void(std::size_t)>& body);

 private:
  class Workers;
  std::unique_ptr<Workers> workers_;
};

/// The pool's loop, or a plain one if `pool` is null.
void for_each_index(ThreadPool* pool, std::size_t count,
                    const std::function<void(std::size_t)>& body);

}  // namespace vagus
