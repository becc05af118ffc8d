# What `cmake --install` and `cpack` give.

include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/greenleaf)
get_target_property(library_type greenleaf TYPE)

install(TARGETS greenleaf greenleaf_core EXPORT greenleaf-targets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY include/greenleaf TYPE INCLUDE)
install(FILES README.md CHANGELOG.md TYPE DOC)
install(DIRECTORY docs TYPE DOC)
if(TARGET greenleaf_program)
    install(TARGETS greenleaf_program)
endif()

if(TARGET greenleaf_fortran)
    # A module file suits one compiler, so users of another get the source.
    set(module_folder ${CMAKE_INSTALL_INCLUDEDIR}/greenleaf/fortran)
    install(TARGETS greenleaf_fortran EXPORT greenleaf-targets INCLUDES DESTINATION ${module_folder})
    install(DIRECTORY ${PROJECT_BINARY_DIR}/fortran/modules/ DESTINATION ${module_folder})
endif()
install(FILES lib/bindings/fortran/greenleaf_c.f90 lib/bindings/fortran/greenleaf.f90
    DESTINATION ${CMAKE_INSTALL_INCLUDEDIR}/greenleaf/fortran)

install(EXPORT greenleaf-targets NAMESPACE greenleaf:: DESTINATION ${package_folder})
configure_file(${CMAKE_CURRENT_LIST_DIR}/greenleaf-config.cmake.in package/greenleaf-config.cmake @ONLY)
write_basic_package_version_file(package/greenleaf-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${PROJECT_BINARY_DIR}/package/greenleaf-config.cmake
    ${PROJECT_BINARY_DIR}/package/greenleaf-config-version.cmake ${CMAKE_CURRENT_LIST_DIR}/import_library.cmake
    DESTINATION ${package_folder})

# Paths are relative to the .pc file, since the prefix can still change at install time.
file(RELATIVE_PATH pc_to_headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
# Users of a static library link what it needs themselves. A shared one lists that as private.
if(library_type STREQUAL "STATIC_LIBRARY")
    set(deb_depends "libtbb-dev, libfmt-dev, libfftw3-dev, libicu-dev, zlib1g-dev")
    if(GREENLEAF_BUILD_PICTURES)
        string(APPEND deb_depends ", libcairo2-dev")
    endif()
else()
    set(pc_private ".private")
    set(pc_next_line "\nLibs.private:")
endif()
function(greenleaf_install_pc library template)
    string(REPLACE _ - pc_name ${library})
    if(library STREQUAL "greenleaf" AND GREENLEAF_BUILD_PICTURES)
        set(pc_cairo " -lcairo")
    endif()
    configure_file(${CMAKE_CURRENT_FUNCTION_LIST_DIR}/${template} package/${pc_name}.pc @ONLY)
    install(FILES ${PROJECT_BINARY_DIR}/package/${pc_name}.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
endfunction()
greenleaf_install_pc(greenleaf greenleaf.pc.in)
greenleaf_install_pc(greenleaf_core greenleaf.pc.in)
if(TARGET greenleaf_fortran)
    greenleaf_install_pc(greenleaf_fortran greenleaf-fortran.pc.in)
endif()

if(PROJECT_IS_TOP_LEVEL)
    set(CPACK_GENERATOR DEB)
    set(CPACK_PACKAGE_CONTACT "The Greenleaf project")
    set(CPACK_PACKAGE_DESCRIPTION "A C++20 library and a command-line solver, with headers and the manual.")
    set(CPACK_STRIP_FILES ON)
    set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
    set(CPACK_DEBIAN_PACKAGE_SECTION science)
    set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
    set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ${BUILD_SHARED_LIBS})
    set(CPACK_DEBIAN_PACKAGE_DEPENDS "${deb_depends}")
    include(CPack)
endif()
