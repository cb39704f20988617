# What `cmake --install` and CPack deliver. The component `programs` is all that a user needs;
# `library` is for find_package(vagus). See docs/install.md.

include(GNUInstallDirs)

include(programs.cmake)
if(NOT VAGUS_CLIENT_ONLY)
  include(library.cmake)
endif()
include(debian.cmake)
