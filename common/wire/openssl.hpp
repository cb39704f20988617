#pragma once

// Ownership and error handling for OpenSSL's C interface, private to this folder.

#include <memory>
#include <string_view>

#include <openssl/err.h>

#include "common/core/error.hpp"

namespace vagus {

/// Fails with OpenSSL's reason unless `succeeded`.
inline void check_openssl(bool succeeded, std::string_view action) {
  if (succeeded) return;
  const char* reason = ERR_reason_error_string(ERR_peek_last_error());
  ERR_clear_error();
  fail("OpenSSL cannot {}: {}.", action, reason == nullptr ? "no reason given" : reason);
}

/// Takes over a new object, which may be null.
template <typename T, typename Free>
std::shared_ptr<T> own(T* object, Free free) {
  return object == nullptr ? nullptr : std::shared_ptr<T>(object, free);
}

}  // namespace vagus
