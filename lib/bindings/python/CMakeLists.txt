# The package greenleaf. The build puts it in its folder python/, and scikit-build-core puts it in a wheel.

find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 2.10 CONFIG REQUIRED)

set(package ${PROJECT_BINARY_DIR}/python/greenleaf)
file(GLOB sources CONFIGURE_DEPENDS module/*.cpp)
pybind11_add_module(greenleaf_python MODULE NO_EXTRAS ${sources})
target_link_libraries(greenleaf_python PRIVATE greenleaf_internal)
target_compile_options(greenleaf_python PRIVATE $<$<NOT:$<CONFIG:Debug>>:-O1>)
set_target_properties(greenleaf_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY ${package}
    UNITY_BUILD_BATCH_SIZE 0)
if(NOT APPLE)
    # Another extension may hold another version of the library.
    target_link_options(greenleaf_python PRIVATE LINKER:--exclude-libs,ALL)
endif()

file(GLOB files CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR}/greenleaf greenleaf/*.py* greenleaf/py.typed)
list(FILTER files EXCLUDE REGEX "__pycache__")
foreach(file ${files})
    set(original ${CMAKE_CURRENT_SOURCE_DIR}/greenleaf/${file})
    add_custom_command(OUTPUT ${package}/${file} DEPENDS ${original}
        COMMAND ${CMAKE_COMMAND} -E copy ${original} ${package}/${file} COMMENT "Copying ${file}")
    target_sources(greenleaf_python PRIVATE ${package}/${file})
endforeach()

# The stubs come from the compiled module, which cannot be loaded if it is for another machine or needs a sanitizer.
if(NOT CMAKE_CROSSCOMPILING AND NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize")
    set(generate ${PROJECT_SOURCE_DIR}/tools/generate)
    add_custom_command(TARGET greenleaf_python POST_BUILD COMMAND Python::Interpreter -B ${generate} stubs ${package})
    set_property(TARGET greenleaf_python APPEND PROPERTY LINK_DEPENDS ${generate} ${package}/_kinds.py)
endif()

if(SKBUILD)
    install(FILES ${package}/_core.pyi ${package}/kernels.pyi DESTINATION greenleaf OPTIONAL)
    set_target_properties(greenleaf_python greenleaf_program PROPERTIES BUILD_RPATH $ORIGIN)
    target_link_options(greenleaf_python PRIVATE LINKER:--disable-new-dtags)
    target_link_options(greenleaf_program PRIVATE LINKER:--disable-new-dtags)
    set(carried ${CMAKE_CURRENT_BINARY_DIR}/carried)
    set(scripts ${PROJECT_SOURCE_DIR}/tools/cmake)
    add_custom_target(greenleaf_carried ALL VERBATIM
        COMMAND ${CMAKE_COMMAND} -E rm -rf ${carried}
        COMMAND Python::Interpreter ${scripts}/carry_libraries.py ${CMAKE_STRIP} ${carried}
            $<TARGET_FILE:greenleaf_python> $<TARGET_FILE:greenleaf_program>)
    install(DIRECTORY ${carried}/ DESTINATION greenleaf USE_SOURCE_PERMISSIONS)
    install(PROGRAMS ${scripts}/launcher.py DESTINATION ${SKBUILD_SCRIPTS_DIR} RENAME greenleaf)
endif()
