#pragma once

#include <string_view>

namespace vagus {

/// The release, such as "0.1.0". Stored formats and the wire protocol have versions of their own.
std::string_view version();

}  // namespace vagus
