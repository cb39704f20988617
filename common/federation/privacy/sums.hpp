#pragma once

#include <optional>
#include <span>
#include <vector>

#include "common/federation/parcel.hpp"
#include "common/federation/plan.hpp"
#include "common/federation/privacy/noise.hpp"

// Client-level privacy, secure aggregation and the robust rules all turn a step's uploads into one,
// which the server's half of the stage then takes as if from a single client.

namespace vagus {

/// An upload as one vector, less the offer's vectors of the same names.
Floats change_in(const Parcel& upload, const Parcel& offer);

/// The reverse of change_in.
Parcel with_change(const Shape& shape, const Parcel& offer, std::span<const float> change);

/// What all clients of a step were sent, and the shape of their uploads.
struct SumContext {
  const Plan& plan;
  Stage stage;
  const Parcel& offer;
  Shape shape;
};

/// Uploads that the server can read, of which there is at least one. At the client level the result
/// is that of McMahan et al., "Learning Differentially Private Recurrent Language Models":
///   offer + (sum of the clipped changes + N(0, (noise clip)^2)) / clients.
Contribution combine_in_clear(const SumContext& context, std::span<const Contribution> uploads,
                              Noise& noise);

/// A client's input to the secure sum: weight * change, then the weight. At the client level it
/// clips the change and adds 1 / threshold of the noise's variance, so that every sum that can be
/// unmasked holds all of it.
std::vector<double> secure_input(const Plan& plan, const Task& task, const Update& update,
                                 std::size_t threshold, Noise& noise);
std::size_t secure_input_size(const Shape& shape);

/// Nothing if the sum has no weight.
std::optional<Contribution> combine_secure_sum(const SumContext& context,
                                               std::span<const double> sum);

/// A client's upload in the scale stage: counts, noised at the record level, or at the client level
/// shares of its rows.
Parcel private_histograms(const Plan& plan, const Dataset& train, Noise& noise);
Shape histogram_shape(const Plan& plan);

/// `uploads` hold the histograms of `clients`. `threshold` is that of the secure sum, if any.
Scaling pool_histograms(const Plan& plan, std::span<const Contribution> uploads,
                        std::size_t clients, std::size_t threshold);

}  // namespace vagus
