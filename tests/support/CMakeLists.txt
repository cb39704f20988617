file(GLOB sources CONFIGURE_DEPENDS *.cpp)
add_library(vagus_test_support STATIC ${sources})
target_compile_options(vagus_test_support PRIVATE -O0)
target_compile_definitions(vagus_test_support PUBLIC VAGUS_CATCH_MAJOR=${Catch2_VERSION_MAJOR})
target_link_libraries(vagus_test_support PUBLIC vagus::core Catch2::Catch2 rapidcheck
                      PRIVATE nlohmann_json::nlohmann_json)
set_source_files_properties(main.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
