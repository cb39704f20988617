find_package(hwy REQUIRED)

vagus_library(learn PUBLIC vagus::core PRIVATE hwy::hwy)
# Highway includes this file once for each instruction set.
set_source_files_properties(kernels.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)

vagus_subfolders()
