#pragma once

#include <cstdint>
#include <map>
#include <span>
#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "common/federation/messages.hpp"
#include "common/federation/privacy/options.hpp"
#include "common/federation/privacy/shamir.hpp"

// What both sides of secure aggregation share. The protocol is that of Bonawitz et al., "Practical
// Secure Aggregation for Privacy-Preserving Machine Learning", with its signatures and its
// consistency check. Client u sends
//   y_u = x_u + PRG(b_u) + sum over peers v of +-PRG(s_uv)   modulo 2^64,
// where b_u is its own seed and s_uv is agreed with v. The server then learns b_u if y_u arrived,
// and else the key behind every s_uv; never both.
//
//   phase      the server sends            the client answers
//   advertise  nothing                     Advert
//   share      ByClient<Advert>            ByClient<string>: a SharePair encrypted for each peer
//   mask       ByClient<string>: its mail  Words: y_u
//   confirm    Survivors                   a signature on them
//   unmask     ByClient<string>: those     ByClient<Share>: one of each pair

namespace vagus {

template <typename T>
using ByClient = std::map<std::string, T>;

using Words = std::vector<std::uint64_t>;

struct Advert {
  std::string cipher_key;   ///< public; for the mail between clients
  std::string mask_key;     ///< public; for s_uv
  std::string seed_sha256;  ///< of b_u, so that the server notices a wrong share
  std::string signature;

  static auto fields(auto& self) {
    return std::tie(self.cipher_key, self.mask_key, self.seed_sha256, self.signature);
  }
  bool operator==(const Advert&) const = default;
};

struct SharePair {
  Share of_seed;
  Share of_mask_key;
};

/// The clients whose masked vectors arrived. The values are empty.
using Survivors = ByClient<std::string>;

/// The work of a round grows with the square of this, and the sum must fit 64 bits.
inline constexpr std::size_t most_secure_clients = 1000;

/// How many of a round's `clients` must stay to its end. It is so large that two such groups share
/// at least two clients, and so cannot confirm different lists of survivors.
std::size_t secure_threshold(const SecureOptions& options, std::size_t clients);

/// Fixed point with 24 bits after the point. Values are kept within +-2^28.
inline constexpr double quantum = 0x1p-24;
Words quantise(std::span<const double> values);
std::vector<double> dequantise(const Words& words);

/// Adds u's side of the mask between u and v; v's side is its negative. Masks cancel only between
/// clients with the same `context`.
void add_pairwise_mask(const AgreementKey& key_of_u, std::string_view public_key_of_v,
                       bool u_is_first, std::string_view context, Words& words);

/// The context of a task's masks. A server that sends clients different models, so that one stands
/// out in the sum, gets noise.
std::string mask_context(const Preparation& preparation, const Parcel& offer);

}  // namespace vagus
