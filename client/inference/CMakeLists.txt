vagus_library(inference PUBLIC vagus::model vagus::study)
