vagus_library(client PUBLIC vagus::federation vagus::model vagus::study PRIVATE vagus::inference)

vagus_subfolders()
