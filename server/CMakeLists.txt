vagus_library(server PUBLIC vagus::federation vagus::report)

vagus_subfolders()
