find_package(Eigen3 REQUIRED NO_MODULE)

vagus_library(signal PUBLIC vagus::core PRIVATE Eigen3::Eigen)
# GCC vectorises loops of unknown length only from -O3.
target_compile_options(vagus_signal PRIVATE $<$<CONFIG:Release>:-O3>)
