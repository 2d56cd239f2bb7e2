# The installed manual, and the Debian packages.

# It is laid out as the source is, so that the manual's links and commands work.
install(FILES README.md TYPE DOC)
install(DIRECTORY docs models traces TYPE DOC)
install(DIRECTORY sim/include DESTINATION ${CMAKE_INSTALL_DOCDIR}/sim)
install(DIRECTORY frontends/recorder DESTINATION ${CMAKE_INSTALL_DOCDIR}/frontends)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The oledsim developers")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEB_COMPONENT_INSTALL ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION electronics)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)

set(CPACK_DEBIAN_MAIN_PACKAGE_NAME oledsim)
set(CPACK_DEBIAN_MAIN_PACKAGE_SUGGESTS "oledsim-view, oledsim-source, oledsim-avr, oledsim-arm, oledsim-build, oledsim-python")
set(CPACK_DEBIAN_MAIN_DESCRIPTION "Checks traces, captures, logs and Linux programs, and has the C library.
The window, driver source and firmware are in the packages that it suggests.
Of those, oledsim-source, oledsim-avr and oledsim-arm link code under the GPL. This one does not.")
# libzip is loaded at run time, where dpkg-shlibdeps cannot see it.
string(REPLACE ".so." "" libzip_package ${LIBZIP_SONAME})
set(CPACK_DEBIAN_MAIN_PACKAGE_DEPENDS "${libzip_package} | ${libzip_package}t64")

# Each optional program has a package of its own, so its libraries are installed only where it is wanted.
function(oledsim_package component description)
  set(CPACK_DEBIAN_${component}_DESCRIPTION "${description}" PARENT_SCOPE)
  set(CPACK_DEBIAN_${component}_PACKAGE_DEPENDS "oledsim (= ${PROJECT_VERSION})" PARENT_SCOPE)
endfunction()
oledsim_package(VIEW "The debugger's window, for oledsim view.")
oledsim_package(SOURCE "Lets oledsim check whole C and C++ driver files.
This program links Unicorn, which is under the GPL, version 2.")
string(APPEND CPACK_DEBIAN_SOURCE_PACKAGE_DEPENDS ", oledsim-build, gcc-arm-none-eabi, libnewlib-arm-none-eabi")
set(CPACK_DEBIAN_SOURCE_PACKAGE_SUGGESTS libstdc++-arm-none-eabi-newlib)
oledsim_package(AVR "Lets oledsim run AVR firmware.
This program links simavr, which is under the GPL, version 3 or later.")
oledsim_package(ARM "Lets oledsim run STM32 and RP2040 firmware.
This program links Unicorn, which is under the GPL, version 2.")
oledsim_package(BUILD "Lets oledsim build Arduino and ESP-IDF projects from their source.
The compilers that it suggests are large, and it names the ones that a project needs.")
string(APPEND CPACK_DEBIAN_BUILD_PACKAGE_DEPENDS ", python3 (>= 3.9), python3-kconfiglib, oledsim-arm | oledsim-avr | oledsim-source")
set(CPACK_DEBIAN_BUILD_PACKAGE_SUGGESTS
    "gcc-arm-none-eabi, libstdc++-arm-none-eabi-newlib, gcc-avr, avr-libc, arduino-core-avr")

oledsim_package(PYTHON "Lets oledsim run MicroPython programs.
It uses the micropython on the PATH, which Debian packages from version 13.")
string(APPEND CPACK_DEBIAN_PYTHON_PACKAGE_DEPENDS ", python3 (>= 3.9)")
set(CPACK_DEBIAN_PYTHON_PACKAGE_RECOMMENDS micropython)

set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
