find_package(hwy REQUIRED)
find_package(OpenSSL 3 REQUIRED)

vagus_library(federation PUBLIC vagus::learn PRIVATE hwy::hwy OpenSSL::Crypto)

file(GLOB parts CONFIGURE_DEPENDS privacy/*.cpp strategies/*.cpp)
target_sources(vagus_federation PRIVATE ${parts})
# Highway includes this file once for each instruction set.
set_source_files_properties(privacy/box_muller.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
