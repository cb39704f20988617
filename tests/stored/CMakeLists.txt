vagus_tests(stored vagus::sim vagus::client_runtime)
target_sources(test_stored PRIVATE ../network/site.cpp)
add_dependencies(test_stored vagus vagus-server vagus-client)
