#include "common/core/version.hpp"

namespace vagus {

std::string_view version() { return VAGUS_VERSION; }

}  // namespace vagus
