# What `cmake --install` and CPack carry. docs/install.md shows the layout.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

install(TARGETS posctl EXPORT posctl-targets)

# Side by side as in the source, so that the relative links between them hold.
set(data_dir "${CMAKE_INSTALL_DATADIR}/posctl")
install(DIRECTORY schemas DESTINATION "${data_dir}")
install(DIRECTORY docs examples DESTINATION "${data_dir}" REGEX "/examples/(.*/)?build[^/]*$" EXCLUDE)
install(FILES README.md DESTINATION "${data_dir}" OPTIONAL)

# These are made by asking the program, so a posctl that cannot run here has none.
if(NOT CMAKE_CROSSCOMPILING AND NOT WIN32)
  set(inputs ShellHelp.cmake posctl.1.in completion.bash)
  list(TRANSFORM inputs PREPEND "${PROJECT_SOURCE_DIR}/packaging/")
  set_property(TARGET posctl APPEND PROPERTY LINK_DEPENDS ${inputs})
  set(folder "${PROJECT_BINARY_DIR}/shell")
  add_custom_command(TARGET posctl POST_BUILD
    COMMAND "${CMAKE_COMMAND}" "-DPOSCTL=$<TARGET_FILE:posctl>" "-DFOLDER=${folder}"
            -P "${PROJECT_SOURCE_DIR}/packaging/ShellHelp.cmake"
    BYPRODUCTS "${folder}/posctl.1" "${folder}/completion.bash" VERBATIM)
  install(FILES "${folder}/posctl.1" DESTINATION "${CMAKE_INSTALL_MANDIR}/man1")
  install(FILES "${folder}/completion.bash" RENAME posctl
          DESTINATION "${CMAKE_INSTALL_DATADIR}/bash-completion/completions")
endif()

# The package is a tool for the host, whatever the target is. So it lies under share/, which a cross
# build searches too, and its version file does not compare pointer sizes.
set(package_dir "${CMAKE_INSTALL_DATADIR}/cmake/posctl")
write_basic_package_version_file("${PROJECT_BINARY_DIR}/posctl-config-version.cmake"
                                 COMPATIBILITY SameMinorVersion ARCH_INDEPENDENT)
install(EXPORT posctl-targets NAMESPACE posctl:: DESTINATION "${package_dir}")
install(FILES packaging/posctl-config.cmake packaging/PosctlGenerate.cmake
              "${PROJECT_BINARY_DIR}/posctl-config-version.cmake" DESTINATION "${package_dir}")

set(CPACK_GENERATOR TGZ)
if(WIN32)
  set(CPACK_GENERATOR ZIP)
elseif(EXISTS /etc/debian_version)
  list(APPEND CPACK_GENERATOR DEB)
endif()
set(CPACK_PACKAGE_CONTACT "posctl maintainers")
set(CPACK_PACKAGE_VENDOR "${CPACK_PACKAGE_CONTACT}")
string(CONCAT CPACK_PACKAGE_DESCRIPTION
       "From a model of a drive, posctl designs a controller in the angle domain,\n"
       "checks it in nonlinear simulations, and writes it as C99 for firmware.")
set(CPACK_PACKAGE_FILE_NAME
    "posctl-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR}")
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
# Whatever the umask of whoever packs it.
set(CPACK_INSTALL_DEFAULT_DIRECTORY_PERMISSIONS
    OWNER_READ OWNER_WRITE OWNER_EXECUTE GROUP_READ GROUP_EXECUTE WORLD_READ WORLD_EXECUTE)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "${POSCTL_MATIO_PACKAGE}")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, cmake (>= 3.20)")
include(CPack)
