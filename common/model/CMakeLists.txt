find_package(nlohmann_json REQUIRED)

vagus_library(model PUBLIC vagus::classical vagus::federation vagus::features PRIVATE nlohmann_json::nlohmann_json)
