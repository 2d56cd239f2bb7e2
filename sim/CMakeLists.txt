find_package(PNG REQUIRED)
pkg_check_modules(CJSON REQUIRED IMPORTED_TARGET libcjson)

include(cmake/profiles.cmake)

# What the public library needs, which is neither libzip nor giflib.
file(GLOB sources CONFIGURE_DEPENDS platform/*.c base/*.c profile/*.c picture/*.c pipeline/*.c decode/*.c input/trace/*.c
     layout/common/*.c)
add_library(oledsim_pipeline STATIC ${sources} ${CMAKE_CURRENT_BINARY_DIR}/builtin_profiles.c)
oledsim_target(oledsim_pipeline)
target_link_libraries(oledsim_pipeline PUBLIC oledsim_core PNG::PNG PkgConfig::CJSON Threads::Threads ${CMAKE_DL_LIBS})

include(cmake/library.cmake)

if(NOT OLEDSIM_PROGRAMS)
  return()
endif()

# The rest: every input format, animation and the reports.
find_package(GIF REQUIRED)
pkg_check_modules(LIBZIP REQUIRED libzip)
execute_process(COMMAND ${CMAKE_OBJDUMP} -p ${LIBZIP_LINK_LIBRARIES} OUTPUT_VARIABLE dump)
string(REGEX REPLACE ".*SONAME +([^\n]+).*" "\\1" LIBZIP_SONAME "${dump}")
set(LIBZIP_SONAME ${LIBZIP_SONAME} PARENT_SCOPE)

file(GLOB rest CONFIGURE_DEPENDS input/*.c input/common/*.c input/source/*.c input/paste/*.c input/log/*.c input/capture/*.c search/*.c
     history/*.c output/*.c report/*.c layout/watch/*.c layout/read/*.c)
include(cmake/report.cmake)
add_library(oledsim_sim STATIC ${rest} ${CMAKE_CURRENT_BINARY_DIR}/html_parts.c)
oledsim_target(oledsim_sim)
target_include_directories(oledsim_sim PUBLIC ${LIBZIP_INCLUDE_DIRS})
target_compile_definitions(oledsim_sim PRIVATE LIBZIP_SONAME="${LIBZIP_SONAME}")
target_link_libraries(oledsim_sim PUBLIC oledsim_pipeline GIF::GIF)
