vagus_library(synth PUBLIC vagus::core)
