vagus_tests(sim vagus::sim)
add_dependencies(test_sim vagus)
if(VAGUS_MPI)
  set_source_files_properties(sweep_test.cpp PROPERTIES COMPILE_DEFINITIONS VAGUS_MPI
                                                        SKIP_UNITY_BUILD_INCLUSION ON)
endif()
