find_package(CLI11 REQUIRED)

vagus_library(cli PUBLIC vagus::core PRIVATE CLI11::CLI11)
target_compile_options(vagus_cli PRIVATE -O0) # CLI11 is slow to optimise, and runs once
