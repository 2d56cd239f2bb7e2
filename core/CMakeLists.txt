file(GLOB_RECURSE sources CONFIGURE_DEPENDS *.c)
add_library(oledsim_core STATIC ${sources})
oledsim_target(oledsim_core)
target_link_libraries(oledsim_core PUBLIC m)
