# The module greenleaf, on the C interface.

include(${PROJECT_SOURCE_DIR}/tools/generate_fortran.cmake)
greenleaf_generate_fortran(${CMAKE_CURRENT_BINARY_DIR})
add_library(greenleaf_fortran ${CMAKE_CURRENT_BINARY_DIR}/greenleaf_c.f90 ${CMAKE_CURRENT_BINARY_DIR}/greenleaf.f90)
add_library(greenleaf::fortran ALIAS greenleaf_fortran)
target_link_libraries(greenleaf_fortran PUBLIC greenleaf)
set(modules ${CMAKE_CURRENT_BINARY_DIR}/modules)
target_include_directories(greenleaf_fortran PUBLIC $<BUILD_INTERFACE:${modules}>)
set_target_properties(greenleaf_fortran PROPERTIES EXPORT_NAME fortran Fortran_MODULE_DIRECTORY ${modules}
    POSITION_INDEPENDENT_CODE ON VERSION ${PROJECT_VERSION} SOVERSION ${PROJECT_VERSION_MAJOR}.${PROJECT_VERSION_MINOR}
    INSTALL_RPATH $ORIGIN)
if(CMAKE_Fortran_COMPILER_ID STREQUAL "GNU")
    # -frecursive keeps every local array on the stack, and so apart between threads.
    # gfortran cannot tell that an optional argument's copy is read only if it was allocated, and so warns falsely.
    target_compile_options(greenleaf_fortran PRIVATE -std=f2008 -frecursive -Wall -Wextra -Wno-maybe-uninitialized
        $<$<BOOL:${GREENLEAF_WARNINGS_AS_ERRORS}>:-Werror>)
endif()
