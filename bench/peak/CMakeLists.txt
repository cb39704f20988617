find_package(hwy REQUIRED)

vagus_program(bench_peak vagus::learn hwy::hwy)
# Highway includes this file once for each instruction set.
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
