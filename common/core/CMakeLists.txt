find_package(fmt REQUIRED)
find_package(OpenSSL 3 REQUIRED)
find_package(spdlog REQUIRED)
find_package(Threads REQUIRED)

vagus_library(core PUBLIC fmt::fmt PRIVATE OpenSSL::Crypto spdlog::spdlog Threads::Threads)
set_source_files_properties(version.cpp PROPERTIES COMPILE_DEFINITIONS
                                                   VAGUS_VERSION="${PROJECT_VERSION}")
