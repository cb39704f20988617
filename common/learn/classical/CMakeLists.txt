find_package(Eigen3 REQUIRED NO_MODULE)

vagus_library(classical PUBLIC vagus::learn PRIVATE Eigen3::Eigen)
