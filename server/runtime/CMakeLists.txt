find_package(PkgConfig REQUIRED)
pkg_check_modules(httplib REQUIRED IMPORTED_TARGET cpp-httplib)

vagus_library(server_runtime PUBLIC vagus::server vagus::study vagus::wire vagus::cli
              PRIVATE vagus::proto PkgConfig::httplib)
vagus_program(vagus-server vagus::server_runtime)
