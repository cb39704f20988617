#pragma once

#include <cstddef>

namespace vagus {

/// This process's place among those that mpirun or srun started; alone, it is rank 0 of 1.
class Ranks {
 public:
  /// Refuses a launch of several ranks if this build has no MPI.
  Ranks();
  Ranks(const Ranks&) = delete;
  Ranks& operator=(const Ranks&) = delete;

  std::size_t rank() const { return rank_; }
  std::size_t count() const { return count_; }

  /// Waits for all ranks, and leaves MPI. A rank that ends without it makes the launcher stop the
  /// others, as suits an error.
  void finish();

 private:
  std::size_t rank_ = 0;
  std::size_t count_ = 1;
};

}  // namespace vagus
