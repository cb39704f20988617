vagus_library(inference PUBLIC vagus::cli vagus::io vagus::model vagus::study)
