file(GLOB sources CONFIGURE_DEPENDS common/*.c)
add_library(oledsim_common STATIC ${sources})
oledsim_target(oledsim_common)
target_link_libraries(oledsim_common PUBLIC oledsim_sim)

add_custom_target(programs)

# Builds the program in `folder`, and installs it as `name`.
function(oledsim_program folder name)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.c)
  add_executable(oledsim_${folder} ${sources})
  oledsim_target(oledsim_${folder})
  set_target_properties(oledsim_${folder} PROPERTIES OUTPUT_NAME ${name})
  target_link_libraries(oledsim_${folder} PRIVATE oledsim_common ${ARGN})
  add_dependencies(programs oledsim_${folder})
  install(TARGETS oledsim_${folder})
endfunction()

oledsim_program(cli oledsim)
