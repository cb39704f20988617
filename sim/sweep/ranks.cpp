#include "sim/sweep/ranks.hpp"

#include <cstdlib>

#include "common/core/error.hpp"

#ifdef VAGUS_MPI
#include <mpi.h>
#endif

namespace vagus {
namespace {

bool launched_as_several() {
  for (const char* name : {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) {
    const char* size = std::getenv(name);
    if (size != nullptr && std::strtol(size, nullptr, 10) > 1) return true;
  }
  return false;
}

}  // namespace

#ifdef VAGUS_MPI

Ranks::Ranks() {
  if (!launched_as_several()) return;
  int value = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &value);
  MPI_Comm_rank(MPI_COMM_WORLD, &value);
  rank_ = value;
  MPI_Comm_size(MPI_COMM_WORLD, &value);
  count_ = value;
}

void Ranks::finish() {
  int joined = 0;
  MPI_Initialized(&joined);
  if (joined == 0) return;
  MPI_Barrier(MPI_COMM_WORLD);
  MPI_Finalize();
}

#else

Ranks::Ranks() {
  if (launched_as_several()) {
    refuse(
        "this build has no MPI, so each rank would repeat the whole study. Build with "
        "-DVAGUS_MPI=ON, or start one process.");
  }
}

void Ranks::finish() {}

#endif

}  // namespace vagus
