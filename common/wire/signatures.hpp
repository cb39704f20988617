#pragma once

#include <string>

#include "common/federation/privacy/credentials.hpp"
#include "common/wire/certificate.hpp"

namespace vagus {

/// Signatures by the key of a client's certificate, valid in one run alone. Each is ECDSA over
/// SHA-256, and carries the certificate. It verifies if that is a current client certificate of the
/// named subject, from the verifier's own authority.
Credentials certified_credentials(const Identity& identity, const std::string& run_id);

}  // namespace vagus
