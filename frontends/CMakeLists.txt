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

# The viewer's state builds without SDL, so that it can be tested anywhere.
file(GLOB sources CONFIGURE_DEPENDS viewer/state/*.c)
add_library(oledsim_viewer_state STATIC ${sources})
oledsim_target(oledsim_viewer_state)
target_link_libraries(oledsim_viewer_state PUBLIC oledsim_common)

pkg_check_modules(WINDOW QUIET IMPORTED_TARGET sdl2>=2.0.18 SDL2_ttf>=2.0.18 fontconfig)
if(WINDOW_FOUND)
  oledsim_program(viewer oledsim-view oledsim_viewer_state PkgConfig::WINDOW)
  file(GLOB sources CONFIGURE_DEPENDS viewer/panes/*.c)
  target_sources(oledsim_viewer PRIVATE ${sources})
else()
  message(STATUS "oledsim: leaving out `view`, which needs SDL2, SDL2_ttf and fontconfig")
endif()
