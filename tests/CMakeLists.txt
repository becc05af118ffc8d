find_package(doctest REQUIRED)
find_package(OpenMP COMPONENTS CXX)
# A conda environment's, or else the system's own, since that is the one that sees the distribution's packages.
find_program(GREENLEAF_PYTHON python3 HINTS /usr/bin REQUIRED)

# Assertions take long to optimise, and the time of a test goes to the library.
add_compile_options($<$<NOT:$<CONFIG:Debug>>:-O1>)

# Several times what the slowest test takes on two busy cores, so that only a hang meets it.
set(time_limit 600)
if(CMAKE_CXX_FLAGS MATCHES "-fsanitize" OR CMAKE_BUILD_TYPE STREQUAL "Debug")
    set(time_limit 3600)
endif()

# CI runs the tests of the label "quick" under AddressSanitizer and UndefinedBehaviorSanitizer, and those of "threads"
# under ThreadSanitizer. Each label has a target that builds just what they need.
set(threads_tests tasks example/heat.json example/oscillator.json example/poisson.json example/threads.cpp)
set(quick_tests tasks basis tree kernel quick_operator quick_solver formula formats spec job c program
    example/divergence_free.json example/heat.json
    example/hilbert.json example/oscillator.json example/poisson.json example/threads.cpp example/tutorial.cpp)
add_custom_target(quick_tests)
add_custom_target(threads_tests)

# A test that runs the command in the further arguments, for which `target` must have been built.
function(greenleaf_add_test name target)
    add_test(NAME ${name} COMMAND ${ARGN})
    set_tests_properties(${name} PROPERTIES TIMEOUT ${time_limit})
    foreach(label quick threads)
        if(name IN_LIST ${label}_tests)
            set_property(TEST ${name} APPEND PROPERTY LABELS ${label})
            add_dependencies(${label}_tests ${target})
        endif()
    endforeach()
endfunction()

add_library(greenleaf_test_main OBJECT main.cpp)
target_link_libraries(greenleaf_test_main PUBLIC doctest::doctest greenleaf_settings)

# One program for each folder, which mirrors one of lib/ or holds what the release saved.
foreach(path simd tasks basis tree function kernel operator solver formula molecule chemistry scf formats facade spec
        job bindings/cpp bindings/c release)
    file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${path}/*.cpp)
    list(FILTER sources EXCLUDE REGEX "/(outside|examples)/")
    cmake_path(GET path FILENAME folder)
    if(sources)
        add_executable(test_${folder} ${sources})
        target_include_directories(test_${folder} PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
        target_compile_definitions(test_${folder} PRIVATE GREENLEAF_SOURCE_DIR="${PROJECT_SOURCE_DIR}")
        target_link_libraries(test_${folder} PRIVATE greenleaf_internal greenleaf_test_main)
        greenleaf_add_test(${folder} test_${folder} test_${folder})
        list(LENGTH sources n_sources)
        if(GREENLEAF_PRECOMPILE_HEADERS AND n_sources GREATER 3)
            target_precompile_headers(test_${folder} PRIVATE ${greenleaf_common_headers} <doctest/doctest.h>)
        endif()
    endif()
endforeach()

# The engine's tests that take under a minute with the sanitizers.
greenleaf_add_test(quick_operator test_operator test_operator --source-file=*properties*,*slow_twin*,*cut_tiles*)
greenleaf_add_test(quick_solver test_solver test_solver --source-file=*behaviour*,*dielectric*)

# ThreadSanitizer cannot see into a packaged OpenMP runtime either.
if(OpenMP_CXX_FOUND AND NOT GREENLEAF_PLAIN_THREADS)
    target_link_libraries(test_cpp PRIVATE OpenMP::OpenMP_CXX)
endif()

# A locale with decimal commas, since few machines have one installed.
find_program(GREENLEAF_LOCALEDEF localedef)
if(GREENLEAF_LOCALEDEF AND EXISTS /usr/share/i18n/locales/de_DE)
    add_custom_command(OUTPUT commas/LC_NUMERIC COMMAND ${GREENLEAF_LOCALEDEF} -i de_DE -f ISO-8859-1 ./commas)
    target_sources(test_cpp PRIVATE commas/LC_NUMERIC)
    target_compile_definitions(test_cpp PRIVATE GREENLEAF_LOCALE_FOLDER="${CMAKE_CURRENT_BINARY_DIR}")
endif()

# Each script takes the program as its first argument.
function(greenleaf_add_script_test name script)
    greenleaf_add_test(${name} greenleaf_program
        ${GREENLEAF_PYTHON} -B ${CMAKE_CURRENT_SOURCE_DIR}/${script} $<TARGET_FILE:greenleaf_program> ${ARGN})
endfunction()

greenleaf_add_script_test(program job/program.py)
greenleaf_add_script_test(manual job/manual.py)
greenleaf_add_script_test(interop formats/interop.py)

if(TARGET greenleaf_fortran)
    add_executable(test_fortran bindings/fortran/module_test.f90)
    target_link_libraries(test_fortran PRIVATE greenleaf::fortran)
    greenleaf_add_test(fortran test_fortran test_fortran)
endif()

# They also run the manual's Python examples.
if(TARGET greenleaf_python)
    greenleaf_add_test(python greenleaf_python
        ${GREENLEAF_PYTHON} -B -m pytest -q -p no:cacheprovider ${CMAKE_CURRENT_SOURCE_DIR}/bindings/python)
    set_tests_properties(python PROPERTIES ENVIRONMENT "PYTHONPATH=${PROJECT_BINARY_DIR}/python;MPLBACKEND=Agg")
endif()

# A job is checked by job/example.py. A program passes by returning 0, and each line "// The tests run this with: WORDS"
# runs it with arguments, among which a molecule's file lies beside the program's own.
function(greenleaf_add_example prefix file)
    cmake_path(GET file FILENAME name)
    if(name MATCHES "json$")
        greenleaf_add_script_test(${prefix}/${name} job/example.py ${file})
        return()
    endif()
    cmake_path(GET file STEM stem)
    add_executable(${prefix}_${stem} ${file})
    target_link_libraries(${prefix}_${stem} PRIVATE greenleaf::greenleaf greenleaf_warnings Threads::Threads)
    cmake_path(GET file PARENT_PATH folder)
    file(STRINGS ${file} runs REGEX "^// The tests run this with: ")
    if(NOT runs)
        set(runs ": ")
    endif()
    foreach(run IN LISTS runs)
        string(REGEX REPLACE "^[^:]*: " "" arguments "${run}")
        separate_arguments(arguments)
        list(TRANSFORM arguments PREPEND ${folder}/ REGEX "\\.(xyz|molden)$")
        greenleaf_add_test(${prefix}/${name} ${prefix}_${stem} ${prefix}_${stem} ${arguments})
        string(APPEND name +)
    endforeach()
endfunction()

file(GLOB examples CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/docs/examples/*.json ${PROJECT_SOURCE_DIR}/docs/examples/*.cpp)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${examples})
foreach(file ${examples})
    greenleaf_add_example(example ${file})
endforeach()

# Examples that a release's manual had in another form must work unchanged too.
file(GLOB released_examples CONFIGURE_DEPENDS release/examples/*)
foreach(file ${released_examples})
    greenleaf_add_example(release ${file})
endforeach()

if(GREENLEAF_INSTALL)
    greenleaf_add_test(install greenleaf ${CMAKE_CURRENT_SOURCE_DIR}/bindings/cpp/outside/check ${PROJECT_BINARY_DIR} install)
    set_tests_properties(install PROPERTIES ENVIRONMENT "CXX=${CMAKE_CXX_COMPILER};FC=${CMAKE_Fortran_COMPILER}")
endif()

# Programs that scripts build. This target only gives them entries in compile_commands.json, and so to the linter.
add_library(greenleaf_lint_only OBJECT EXCLUDE_FROM_ALL bindings/cpp/outside/main.cpp)
target_include_directories(greenleaf_lint_only PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(greenleaf_lint_only PRIVATE greenleaf_settings)

add_subdirectory(fuzz)
add_subdirectory(calibration)
