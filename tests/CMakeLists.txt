find_package(doctest REQUIRED)
find_package(OpenMP COMPONENTS CXX)
# The system's own, since that is the one that sees the distribution's packages.
find_program(GREENLEAF_PYTHON python3 HINTS /usr/bin REQUIRED)

# Assertions take long to optimise, and the time of a test goes to the library.
add_compile_options($<$<NOT:$<CONFIG:Debug>>:-O1>)

add_library(greenleaf_test_main OBJECT main.cpp)
target_link_libraries(greenleaf_test_main PUBLIC doctest::doctest greenleaf_settings)

# One program for each folder, which mirrors one of lib/.
foreach(folder simd tasks basis tree function kernel operator solver formula formats job api)
    file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
    if(sources)
        add_executable(test_${folder} ${sources})
        target_include_directories(test_${folder} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
        target_compile_definitions(test_${folder} PRIVATE GREENLEAF_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
        target_link_libraries(test_${folder} PRIVATE greenleaf_internal greenleaf_test_main)
        add_test(NAME ${folder} COMMAND test_${folder})
        list(LENGTH sources n_sources)
        if(GREENLEAF_PRECOMPILE_HEADERS AND n_sources GREATER 3)
            target_precompile_headers(test_${folder} PRIVATE ${greenleaf_common_headers} <doctest/doctest.h>)
        endif()
    endif()
endforeach()

# ThreadSanitizer cannot see into a packaged OpenMP runtime either.
if(OpenMP_CXX_FOUND AND NOT GREENLEAF_PLAIN_THREADS)
    target_link_libraries(test_api PRIVATE OpenMP::OpenMP_CXX)
endif()

# A locale with decimal commas, since few machines have one installed.
find_program(GREENLEAF_LOCALEDEF localedef)
if(GREENLEAF_LOCALEDEF AND EXISTS /usr/share/i18n/locales/de_DE)
    add_custom_command(OUTPUT commas/LC_NUMERIC COMMAND ${GREENLEAF_LOCALEDEF} -i de_DE -f ISO-8859-1 ./commas)
    target_sources(test_api PRIVATE commas/LC_NUMERIC)
    target_compile_definitions(test_api PRIVATE GREENLEAF_LOCALE_FOLDER="${CMAKE_CURRENT_BINARY_DIR}")
endif()

# Each script takes the program as its first argument.
function(greenleaf_add_script_test name script)
    add_test(NAME ${name}
        COMMAND ${GREENLEAF_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} $<TARGET_FILE:greenleaf_program> ${ARGN})
endfunction()

greenleaf_add_script_test(program job/program.py)
greenleaf_add_script_test(manual job/manual.py)
if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/formats/interop.py)
    greenleaf_add_script_test(interop formats/interop.py)
endif()

file(GLOB example_jobs CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/examples/*.json)
foreach(job ${example_jobs})
    cmake_path(GET job FILENAME name)
    greenleaf_add_script_test(example/${name} job/example.py ${job})
endforeach()

# An example program passes by returning 0. A line "// The tests run this with: WORDS" gives it arguments.
file(GLOB example_programs CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/examples/*.cpp)
foreach(program ${example_programs})
    cmake_path(GET program STEM name)
    add_executable(example_${name} ${program})
    target_link_libraries(example_${name} PRIVATE greenleaf::greenleaf greenleaf_warnings Threads::Threads)
    file(STRINGS ${program} arguments REGEX "^// The tests run this with: ")
    string(REGEX REPLACE "^[^:]*: " "" arguments "${arguments}")
    separate_arguments(arguments)
    add_test(NAME example/${name}.cpp COMMAND example_${name} ${arguments})
endforeach()

if(GREENLEAF_INSTALL)
    add_test(NAME install COMMAND ${CMAKE_CURRENT_SOURCE_DIR}/api/outside/check ${PROJECT_BINARY_DIR} install)
    set_tests_properties(install PROPERTIES ENVIRONMENT CXX=${CMAKE_CXX_COMPILER})
endif()

# Programs that scripts build. This target only gives them entries in compile_commands.json, and so to the linter.
add_library(greenleaf_lint_only OBJECT EXCLUDE_FROM_ALL api/outside/main.cpp)
target_include_directories(greenleaf_lint_only PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(greenleaf_lint_only PRIVATE greenleaf_settings)

add_subdirectory(fuzz)
add_subdirectory(calibration)
