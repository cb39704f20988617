vagus_library(sim PUBLIC vagus::client vagus::fusion vagus::server vagus::report PRIVATE vagus::synth)

vagus_subfolders()
