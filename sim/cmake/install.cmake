# The library, with a CMake package and a pkg-config file. Both hold only relative paths.
include(CMakePackageConfigHelpers)
set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/oledsim)

install(TARGETS oledsim EXPORT oledsim)
install(FILES include/oledsim.h TYPE INCLUDE)
install(EXPORT oledsim NAMESPACE oledsim:: FILE oledsim-config.cmake DESTINATION ${package_dir})
write_basic_package_version_file(oledsim-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/oledsim-config-version.cmake DESTINATION ${package_dir})

file(RELATIVE_PATH to_prefix /prefix/${CMAKE_INSTALL_LIBDIR}/pkgconfig /prefix)
configure_file(cmake/oledsim.pc.in oledsim.pc @ONLY)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/oledsim.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
