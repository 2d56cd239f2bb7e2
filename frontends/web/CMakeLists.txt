# The web page, which `./dev web` builds with Emscripten. It has the same core, readers and viewer as the programs.
# The browser stands in for libzip and libpng, and nothing that needs giflib or another process is used.
set(OLEDSIM_CJSON "" CACHE PATH "A folder that holds cJSON's source")
find_package(Python3 REQUIRED)

set(root ${PROJECT_SOURCE_DIR})
file(GLOB_RECURSE shared CONFIGURE_DEPENDS ${root}/sim/*.c ${root}/frontends/viewer/*.c ${root}/frontends/common/*.c)
list(FILTER shared EXCLUDE REGEX "/(libzip|libpng|gif|delegate|builder|(library|layout/watch|layout/read)/[a-z]+)\\.c$")
include(${root}/sim/cmake/profiles.cmake)
include(${root}/sim/cmake/report.cmake)
add_library(oledsim_shared STATIC ${shared} builtin_profiles.c ${CMAKE_CURRENT_BINARY_DIR}/html_parts.c)
oledsim_target(oledsim_shared)

configure_file(${OLEDSIM_CJSON}/cJSON.h include/cjson/cJSON.h COPYONLY)
add_library(cjson STATIC ${OLEDSIM_CJSON}/cJSON.c)
target_include_directories(cjson SYSTEM PUBLIC ${CMAKE_CURRENT_BINARY_DIR}/include)
target_link_libraries(oledsim_shared PUBLIC oledsim_core cjson)

file(GLOB sources CONFIGURE_DEPENDS *.c)
add_executable(oledsim_web ${sources})
oledsim_target(oledsim_web)
target_link_libraries(oledsim_web PRIVATE oledsim_shared)
set_target_properties(oledsim_web PROPERTIES LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/imports.js)
target_link_options(oledsim_web PRIVATE --no-entry "SHELL:--js-library ${CMAKE_CURRENT_SOURCE_DIR}/imports.js"
  -sENVIRONMENT=worker -sMODULARIZE -sEXPORT_NAME=createCore -sALLOW_MEMORY_GROWTH -sTOTAL_STACK=5242880 -sDYNAMIC_EXECUTION=0
  -sEXPORTED_RUNTIME_METHODS=ccall,FS,UTF8ToString)

file(GLOB parts CONFIGURE_DEPENDS *.js *.css *.html *.py ${root}/traces/*/*)
add_custom_command(OUTPUT ${PROJECT_BINARY_DIR}/oledsim.html DEPENDS oledsim_web ${parts}
  COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/bundle.py $<TARGET_FILE:oledsim_web>
          ${OLEDSIM_CJSON}/LICENSE ${PROJECT_BINARY_DIR}/oledsim.html)
add_custom_target(page DEPENDS ${PROJECT_BINARY_DIR}/oledsim.html)
