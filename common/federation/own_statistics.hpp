#pragma once

#include "common/federation/parcel.hpp"
#include "common/learn/architecture.hpp"

// Batch-norm statistics that stay on the client. The vectors that travel keep their length, and
// carry the statistics that the server sent.

namespace vagus {

/// Puts the client's statistics, once it has any, into the global model that it received.
void restore_own_statistics(const Architecture& architecture, const Parcel& memory,
                            Parcel& received);

/// Remembers the statistics of the upload's global model, and replaces those of each of its models
/// with the ones in `sent`, the task's parcel as it came.
void withhold_own_statistics(const Architecture& architecture, const Parcel& sent, Parcel& upload,
                             Parcel& memory);

}  // namespace vagus
