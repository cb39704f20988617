# The programs, with their studies, man pages, completion, systemd units and docs.

set(CMAKE_INSTALL_DEFAULT_COMPONENT_NAME programs)
set(programs vagus-client)
if(NOT VAGUS_CLIENT_ONLY)
  list(APPEND programs vagus-server vagus)
endif()

# A program looks for studies in ../share/vagus/configs, in the build tree as well.
install(TARGETS ${programs} DESTINATION bin)
install(DIRECTORY ${PROJECT_SOURCE_DIR}/configs DESTINATION share/vagus)
file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/share/vagus)
file(CREATE_LINK ${PROJECT_SOURCE_DIR}/configs ${PROJECT_BINARY_DIR}/share/vagus/configs SYMBOLIC)

install(DIRECTORY ${PROJECT_SOURCE_DIR}/docs/ TYPE DOC)
install(FILES ${PROJECT_SOURCE_DIR}/LICENSE TYPE DOC RENAME copyright)

foreach(program IN LISTS programs)
  install(FILES completion.bash DESTINATION share/bash-completion/completions RENAME ${program})
  if(NOT program STREQUAL "vagus")
    install(FILES ${program}.service DESTINATION lib/systemd/system)
  endif()
  # Each program writes its own man page, so one built for another machine has none.
  if(NOT CMAKE_CROSSCOMPILING)
    add_custom_command(
      OUTPUT ${program}.1.gz
      COMMAND ${program} --manual > ${program}.1
      COMMAND gzip -9nf ${program}.1
      DEPENDS ${program})
    add_custom_target(${program}-manual ALL DEPENDS ${program}.1.gz)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/${program}.1.gz
            DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  endif()
endforeach()
