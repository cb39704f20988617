#include "common/study/deployable.hpp"

#include "common/core/error.hpp"
#include "common/core/text.hpp"

namespace vagus {

void check_deployable(const Study& study, const std::string& origin) {
  if (study.strategies.size() != 1) {
    refuse(
        "{}: federation.strategies names {}, and a server takes exactly one. Choose it, as with "
        "--set 'federation.strategies=[\"{}\"]'.",
        origin, join(study.strategies), study.strategies.back());
  }
  if (const std::string part = simulator_only(study); !part.empty()) {
    refuse("{}: the study uses {}, and only `vagus run` can run that.", origin, part);
  }
}

}  // namespace vagus
