vagus_library(report PUBLIC vagus::learn)
