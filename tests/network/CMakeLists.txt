vagus_tests(network vagus::model)
add_dependencies(test_network vagus vagus-server vagus-client)

add_test(NAME lossy_network COMMAND bash ${CMAKE_CURRENT_SOURCE_DIR}/lossy_network.sh
                                    ${CMAKE_RUNTIME_OUTPUT_DIRECTORY})
set_tests_properties(lossy_network PROPERTIES TIMEOUT 600 SKIP_RETURN_CODE 77)
