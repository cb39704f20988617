find_package(Eigen3 REQUIRED NO_MODULE)
find_library(SVM_LIBRARY svm REQUIRED)

vagus_library(classical PUBLIC vagus::learn PRIVATE Eigen3::Eigen ${SVM_LIBRARY})
