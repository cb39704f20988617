vagus_library(client PUBLIC vagus::federation vagus::model vagus::study)

vagus_subfolders()
