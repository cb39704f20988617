find_package(tomlplusplus REQUIRED)

vagus_library(study PUBLIC vagus::federation vagus::features vagus::model
              PRIVATE tomlplusplus::tomlplusplus)
