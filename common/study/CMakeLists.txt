find_package(tomlplusplus REQUIRED)

vagus_library(study PUBLIC vagus::cli vagus::federation vagus::features vagus::io vagus::model
              PRIVATE tomlplusplus::tomlplusplus)
