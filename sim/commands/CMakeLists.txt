vagus_library(commands PUBLIC vagus::cli vagus::sim vagus::synth)
vagus_program(vagus vagus::commands)
