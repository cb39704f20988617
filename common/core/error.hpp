#pragma once

#include <stdexcept>
#include <utility>

#include <fmt/core.h>

namespace vagus {

/// A bad call or bad input: something that the user can mend. Programs exit with 2 on it, and with
/// 1 on any other exception.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Throws an InputError. The message names the file, the place and the cause, and says what to do.
template <typename... Args>
[[noreturn]] void refuse(fmt::format_string<Args...> message, Args&&... args) {
  throw InputError(fmt::format(message, std::forward<Args>(args)...));
}

/// Throws a std::runtime_error, for a failure that is no fault of the input, such as a full disk.
template <typename... Args>
[[noreturn]] void fail(fmt::format_string<Args...> message, Args&&... args) {
  throw std::runtime_error(fmt::format(message, std::forward<Args>(args)...));
}

}  // namespace vagus
