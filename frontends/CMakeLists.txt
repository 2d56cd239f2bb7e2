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

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
  # It is loaded into other people's programs, so it is never instrumented.
  file(GLOB sources CONFIGURE_DEPENDS exec/preload/*.c)
  add_library(oledsim_preload MODULE ${sources})
  oledsim_target(oledsim_preload)
  set_target_properties(oledsim_preload PROPERTIES OUTPUT_NAME oledsim-preload)
  target_compile_options(oledsim_preload PRIVATE -fno-sanitize=all -fno-delete-null-pointer-checks)
  target_link_options(oledsim_preload PRIVATE -fno-sanitize=all)
  target_link_libraries(oledsim_preload PRIVATE ${CMAKE_DL_LIBS})
  install(TARGETS oledsim_preload DESTINATION ${CMAKE_INSTALL_LIBDIR}/oledsim)

  oledsim_program(exec oledsim-exec)
  add_dependencies(oledsim_exec oledsim_preload)
  file(RELATIVE_PATH to_preload ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/oledsim)
  target_compile_definitions(oledsim_exec PRIVATE
    PRELOAD_NAME="$<TARGET_FILE_NAME:oledsim_preload>" PRELOAD_INSTALLED="${to_preload}")
endif()

find_path(SIMAVR_INCLUDE_DIR sim_avr.h PATH_SUFFIXES simavr)
find_library(SIMAVR_LIBRARY simavr)
pkg_check_modules(LIBELF QUIET IMPORTED_TARGET libelf)
if(SIMAVR_INCLUDE_DIR AND SIMAVR_LIBRARY AND LIBELF_FOUND)
  oledsim_program(avr oledsim-avr ${SIMAVR_LIBRARY} PkgConfig::LIBELF)
  target_include_directories(oledsim_avr SYSTEM PRIVATE ${SIMAVR_INCLUDE_DIR})
else()
  message(STATUS "oledsim: leaving out `avr`, which needs libsimavr and libelf")
endif()
