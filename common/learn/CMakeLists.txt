vagus_library(learn PUBLIC vagus::core)
vagus_subfolders()
