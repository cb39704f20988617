vagus_library(fusion PUBLIC vagus::inference vagus::report)
