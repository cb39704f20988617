vagus_library(learn PUBLIC vagus::core)
