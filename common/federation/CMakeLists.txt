vagus_library(federation PUBLIC vagus::learn)

file(GLOB strategies CONFIGURE_DEPENDS strategies/*.cpp)
target_sources(vagus_federation PRIVATE ${strategies})
