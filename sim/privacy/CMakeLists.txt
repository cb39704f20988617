file(GLOB sources CONFIGURE_DEPENDS *.cpp)
target_sources(vagus_sim PRIVATE ${sources})
