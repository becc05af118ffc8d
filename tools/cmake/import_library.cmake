# greenleaf_import_library(NAME HEADER [REQUIRED])
#
# Defines the target imported::NAME if that library is found. Distributions give FFTW and Cairo no CMake package.
function(greenleaf_import_library name header)
    find_path(GREENLEAF_${name}_INCLUDE_DIR ${header} ${ARGN})
    find_library(GREENLEAF_${name}_LIBRARY ${name} ${ARGN})
    if(GREENLEAF_${name}_INCLUDE_DIR AND GREENLEAF_${name}_LIBRARY AND NOT TARGET imported::${name})
        add_library(imported::${name} UNKNOWN IMPORTED)
        set_target_properties(imported::${name} PROPERTIES IMPORTED_LOCATION ${GREENLEAF_${name}_LIBRARY}
            INTERFACE_INCLUDE_DIRECTORIES ${GREENLEAF_${name}_INCLUDE_DIR})
    endif()
endfunction()
